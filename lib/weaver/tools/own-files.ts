// Where the built package is. The build puts this code in a file of dist/weaver/tools/, or of dist/cjs/weaver/tools/.
const OWN_FILE = /(cjs\/)?weaver\/tools\/[^/]*$/;

export function isOwnFile(path: string): boolean {
  // Leading slashes are dropped from both sides, because on Windows a URL's path has one and a file's path has none.
  const folder = decodeURIComponent(import.meta.url)
    .replace(/^file:\/*/, '')
    .replace(OWN_FILE, '');
  return path.replaceAll('\\', '/').replace(/^\/+/, '').startsWith(folder);
}

/** The URL of an ES module of the package that a tool loads by itself. Each must be listed in .ci/build.js. */
export function ownUrl(name: 'node/hooks-thread' | 'build/webpack-loader'): string {
  return `${import.meta.url.replace(OWN_FILE, '')}weaver/tools/${name}.js`;
}

/** The URL of the built file that holds the weaver. */
export function weaverUrl(): string {
  return import.meta.url;
}

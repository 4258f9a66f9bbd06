// Where the built package is. The build puts this code in a file of dist/weaver/tools/, or of dist/cjs/weaver/tools/.
const OWN_FILE = /(cjs\/)?weaver\/tools\/[^/]*$/;

export function isOwnFile(path: string): boolean {
  // Compared with no leading slash, as a Windows path has none and its URL has.
  const folder = decodeURIComponent(import.meta.url)
    .replace(/^file:\/*/, '')
    .replace(OWN_FILE, '');
  return path.replaceAll('\\', '/').replace(/^\/+/, '').startsWith(folder);
}

/** The URL of an ES module of the package that a tool loads by itself. The build has a list of these. */
export function ownUrl(name: 'node/hooks-thread' | 'build/webpack-loader'): string {
  return `${import.meta.url.replace(OWN_FILE, '')}weaver/tools/${name}.js`;
}

/** The file of the code that weaves. */
export function weaverUrl(): string {
  return import.meta.url;
}

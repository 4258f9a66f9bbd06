// Where the built package is. The build puts this code in a file of dist/weaver/tools/, or of dist/cjs/weaver/tools/.
const OWN_FILE = /(cjs\/)?weaver\/tools\/[^/]*$/;

/** The path of dist/, with no leading slash, as Windows has none. */
export function ownFolder(): string {
  return decodeURIComponent(import.meta.url)
    .replace(/^file:\/*/, '')
    .replace(OWN_FILE, '');
}

/** The URL of an ES module of the package that a tool loads by itself. The build has a list of these. */
export function ownUrl(name: 'node/hooks-thread' | 'build/webpack-loader'): string {
  return `${import.meta.url.replace(OWN_FILE, '')}weaver/tools/${name}.js`;
}

/** The file of the code that weaves. */
export function weaverUrl(): string {
  return import.meta.url;
}

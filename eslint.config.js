import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { noImportCircles } from './.ci/no-import-circles.js';

// Each of these imports only from those after it.
const layers = [
  'cli',
  'nestjs',
  'weaver',
  'inspect',
  'advice',
  'aop',
  'interfaces',
  'enhancer',
  'pipeline',
  'bind',
  'load',
  'calls',
  'emit',
  'plan',
  'describe',
  'support',
];
const readsSource = ['cli', 'weaver', 'inspect'];

const isInternal = {
  regex: `^(\\.\\./)+(?!aop/(index|for-ready-made)\\.js|support/)(${layers.join('|')})(/|\\.js)`,
  message:
    'Ready-made advice is written on the public API: import from lib/index.ts, lib/aop/index.ts, lib/aop/for-ready-made.ts or lib/support.',
};

const needsNodeOrParser = {
  regex: '^(acorn|magic-string|@jridgewell/|node:)',
  allowTypeImports: true,
  message: 'The core and AOP load no parser, and run where there is no node: module.',
};

// The cache generates the code that copies its answers, and looks through generated classes to the user's own.
const usedByCache = '(emit/(syntax|unit)|load/compile|describe/(user-class|provenance|parameter-names))\\.js';
const cacheImports = {
  files: ['lib/advice/cached/values/{object-shape,hidden-state}.ts', 'lib/advice/cached/reader.ts'],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      { patterns: [{ ...isInternal, regex: `(?!.*${usedByCache})${isInternal.regex}` }, needsNodeOrParser] },
    ],
  },
};

const importDirection = layers.map((layer, position) => {
  const above = [...layers.slice(0, position), 'index'].join('|');
  const pointsUp = {
    regex: layer === 'pipeline' ? `^\\./(${above})(/|\\.js)` : `^(\\.\\./)+(${above})(/|\\.js)`,
    message: `Imports point down: ${layers.join(' > ')}.`,
  };
  const forbidden = [layer === 'advice' ? isInternal : pointsUp];
  if (!readsSource.includes(layer)) forbidden.push(needsNodeOrParser);
  return {
    files: [`lib/${layer}/**/*.ts`, `lib/${layer}.ts`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: forbidden }] },
  };
});

export default defineConfig(
  { ignores: ['**/dist', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts', '**/*.cts', '**/*.mts'], extends: [tseslint.configs.recommended] },
  {
    files: ['lib/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { local: { rules: { 'no-import-circles': noImportCircles } } },
    rules: {
      'local/no-import-circles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      // Taking functions off prototypes and descriptors is this library's trade.
      '@typescript-eslint/unbound-method': 'off',
    },
  },
  importDirection,
  cacheImports,
);

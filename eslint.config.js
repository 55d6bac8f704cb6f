import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import tseslint from 'typescript-eslint';

const TESTS = ['**/*.test.ts', 'test/**'];

/** Keeps a layer of the silicon from importing those above it. @type {(layer: string, above?: string[]) => import('eslint').Linter.Config} */
const silicon = (layer, above = []) => ({
  files: [`platforms/ixp4xx/src/${layer}/**`],
  ignores: TESTS,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${[...above, 'hosted-core', 'chip', 'index'].join('|')})[/.]`,
            message: 'Imports run one way; see docs/architecture.md.',
          },
        ],
      },
    ],
  },
});

export default defineConfig(
  globalIgnores(['**/dist/', 'docs/reference/', '**/.turbo/', 'codelets/*/bin.js']),
  js.configs.recommended,
  tseslint.configs.strictTypeChecked,
  {
    languageOptions: {
      globals: { process: 'readonly', console: 'readonly' },
      parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname },
    },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.js'],
      'import-x/internal-regex': '^@ixp400/',
      'import-x/resolver-next': [createTypeScriptImportResolver({ project: './tsconfig.json' })],
    },
    linterOptions: { noInlineConfig: true },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      eqeqeq: 'error',
      'import-x/no-cycle': ['error', { includeTypes: true, ignoreExternal: true }],
    },
  },
  {
    files: ['**/*.ts'],
    ignores: TESTS,
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['playground/**'], languageOptions: { parserOptions: { project: './playground/tsconfig.json' } } },
  silicon('{bus,time}', ['blocks', 'microcode']),
  silicon('blocks', ['microcode']),
  silicon('microcode'),
);

packages:
  - packages/*
  - platforms/*
  - codelets/*
  - playground
  - test/install

# `pnpm start` and `pnpm test` work in a fresh clone, with no install step before them.
verifyDepsBeforeRun: install

# These ship their binaries inside their packages.
ignoredBuiltDependencies:
  - esbuild
  - koffi
  - unrs-resolver

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, homedir } from 'node:os';
import { basename, join } from 'node:path';

/** Tests and benchmarks run from the root of the workspace. */
export const LINUX_TESTS = join(process.cwd(), 'test', 'linux');
export const CROSS_GCC = 'arm-linux-gnueabi-gcc';

const SOURCE = '/usr/src/linux-source-6.1.tar.xz';
const CONFIG = join(LINUX_TESTS, 'kernel.config');
const MODULE = join(LINUX_TESTS, 'module');
const PACKAGES = 'linux-source-6.1 gcc-arm-linux-gnueabi gcc libc6-dev make flex bison bc xz-utils';
const TREES = ['intel-ixp42x-ixdp425', 'intel-ixp46x-ixdp465', 'intel-ixp42x-goramo-multilink'];
/** What is kept of a build. */
const PRODUCTS = [
  'arch/arm/boot/zImage',
  'drivers/crypto/ixp4xx_crypto.ko',
  'usr/gen_init_cpio',
  'usr/include',
  'vmlinux',
  ...TREES.map((name) => `arch/arm/boot/dts/${name}.dtb`),
];
/** And of the source: the C library. */
const SOURCES = ['tools/include/nolibc'];

/** Gives the folder with Debian's kernel, built for IXP4xx with no change to its source. The first call builds it. */
export function builtKernel(): string {
  if (!existsSync(SOURCE)) throw new Error(`${SOURCE} is missing; install it with: apt-get install ${PACKAGES}`);
  const ours = [CONFIG, join(MODULE, 'dma_masks.c')].map((path) => readFileSync(path));
  const recipe = [...ours, statSync(SOURCE).size, run(CROSS_GCC, '--version'), ...PRODUCTS, ...SOURCES];
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'ixp400');
  const folder = join(cache, `linux-${createHash('sha256').update(recipe.join()).digest('hex').slice(0, 12)}`);
  if (existsSync(folder)) return folder;

  console.error(`building Linux into ${folder}; it takes some minutes, once`);
  mkdirSync(cache, { recursive: true });
  const work = mkdtempSync(join(cache, 'building-'));
  try {
    build(work);
    renameSync(join(work, 'kept'), folder);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return folder;
}

function build(work: string): void {
  const [source, output, module, kept] = ['linux-source-6.1', 'output', 'module', 'kept'].map((name) =>
    join(work, name),
  );
  const target = ['ARCH=arm', `CROSS_COMPILE=${CROSS_GCC.replace(/gcc$/, '')}`, `O=${output}`];
  const make = (...goals: string[]) =>
    run('make', '-s', '-C', source, `-j${availableParallelism()}`, ...target, ...goals);
  run('tar', '-xf', SOURCE, '-C', work);
  make(`KCONFIG_ALLCONFIG=${CONFIG}`, 'allnoconfig');

  const configured = readFileSync(join(output, '.config'), 'utf8').split('\n');
  const lost = (readFileSync(CONFIG, 'utf8').match(/^CONFIG_.*/gm) ?? []).filter((line) => !configured.includes(line));
  if (lost.length > 0) throw new Error(`this kernel does not take ${lost.join(', ')}`);
  make('zImage', 'modules', 'dtbs', 'headers');
  cpSync(MODULE, module, { recursive: true });
  make(`M=${module}`, 'modules');

  cpSync(join(module, 'dma_masks.ko'), join(kept, 'dma_masks.ko'));
  for (const path of PRODUCTS) cpSync(join(output, path), join(kept, basename(path)), { recursive: true });
  for (const path of SOURCES) cpSync(join(source, path), join(kept, basename(path)), { recursive: true });
}

function run(program: string, ...args: string[]): string {
  try {
    return execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  } catch (error) {
    throw new Error(`${program} failed; the build needs: apt-get install ${PACKAGES}`, { cause: error });
  }
}

// Usage: pnpm linux DIR   Puts the tests' kernel, device trees and initramfs into a folder, to be booted by hand.
import { copyFileSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSystem } from '../test/linux/system.js';

const output = process.argv.at(2);
if (output === undefined) {
  console.error('name a folder: pnpm linux DIR');
  process.exit(2);
}
const { folder } = buildSystem(resolve(output));
for (const name of readdirSync(folder).filter((file) => /^(zImage|vmlinux)$|\.dtb$/.test(file))) {
  copyFileSync(join(folder, name), join(output, name));
}
console.log(`${output}: ${readdirSync(output).join(' ')}`);

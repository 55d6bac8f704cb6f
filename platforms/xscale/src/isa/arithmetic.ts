// What JavaScript's operators lack. Every value is a signed 32-bit integer, and a shift's amount is from 0 to 255.
import type { Half, Shift } from './instruction.js';

export function lsl(value: number, amount: number): number {
  return amount < 32 ? value << amount : 0;
}

export function lsr(value: number, amount: number): number {
  return amount < 32 ? (value >>> amount) | 0 : 0;
}

export function asr(value: number, amount: number): number {
  return value >> (amount < 32 ? amount : 31);
}

export function ror(value: number, amount: number): number {
  return (value >>> amount) | (value << -amount);
}

/** The last bit that a shift pushes out, or the old carry if it moves nothing. */
export function shiftCarry(shift: Shift, value: number, amount: number, carry: number): number {
  if (amount === 0) return carry;
  if (shift === 'lsl') return lsl(value, amount - 1) >>> 31;
  if (shift === 'ror') return ror(value, amount) >>> 31;
  return (shift === 'lsr' ? lsr(value, amount - 1) : asr(value, amount - 1)) & 1;
}

/** The carry out of the addition of two values, and perhaps a carry, that gave that sum. */
export function carryOf(one: number, other: number, sum: number): number {
  return ((one & other) | ((one | other) & ~sum)) >>> 31;
}

/** The upper word of a signed product. It is put together from half-words, as a double cannot hold the whole. */
export function signedHigh(one: number, other: number): number {
  const lower = (Math.imul(one >> 16, other & 0xffff) + (Math.imul(one & 0xffff, other & 0xffff) >>> 16)) | 0;
  const middle = (Math.imul(one & 0xffff, other >> 16) + (lower & 0xffff)) | 0;
  return (Math.imul(one >> 16, other >> 16) + (lower >> 16) + (middle >> 16)) | 0;
}

/** The upper word of an unsigned product. */
export function unsignedHigh(one: number, other: number): number {
  return (signedHigh(one, other) + ((one >> 31) & other) + ((other >> 31) & one)) | 0;
}

export function partOf(value: number, part: Half | 'all'): number {
  return part === 'all' ? value : part === 'top' ? value >> 16 : (value << 16) >> 16;
}

/** The nearest 32-bit value to a wider one. */
export function saturated(value: number): number {
  return Math.max(-0x80000000, Math.min(value, 0x7fffffff)) | 0;
}

import { LR, type Form } from '../isa/instruction.js';
import {
  CARRY,
  CONTROL,
  FIQ_MASKED,
  INTERRUPTS,
  IRQ_MASKED,
  MODE_BITS,
  NEGATIVE,
  NON_ZERO,
  OVERFLOW,
} from '../registers.js';
import {
  emitData,
  emitHalfMultiply,
  emitLongHalfMultiply,
  emitLongMultiply,
  emitMultiply,
  emitOperand,
  emitSaturate,
} from './emit-compute.js';
import { emitBlock, emitTransfer } from './emit-transfers.js';
import { needsInterpreter } from './reach.js';
import type { Site } from './site.js';

const MASK_BITS = IRQ_MASKED | FIQ_MASKED;

/** JavaScript for what an instruction does once its condition has passed. A plain branch is the region's business. */
export function emitInstruction(site: Site, form: Form): string {
  if (needsInterpreter(form)) return site.bail;
  switch (form.kind) {
    case 'data':
      return emitData(site, form);
    case 'multiply':
      return emitMultiply(site, form);
    case 'longMultiply':
      return emitLongMultiply(site, form);
    case 'halfMultiply':
      return emitHalfMultiply(site, form);
    case 'longHalfMultiply':
      return emitLongHalfMultiply(site, form);
    case 'saturate':
      return emitSaturate(site, form);
    case 'countZeros':
      return site.set(form.rd, `clz32(${site.get(form.rm)})`);
    case 'transfer':
      return emitTransfer(site, form);
    case 'block':
      return emitBlock(site, form);
    case 'branch': {
      const target = (site.pc + form.offset) | 0;
      return form.toThumb ? emitCall(site, `${target | 1}`) : site.set(LR, `${site.link}`) + site.jump(`${target}`);
    }
    case 'branchExchange':
      return form.links ? emitCall(site, site.get(form.rm)) : `t = ${site.get(form.rm)};${site.exchange()}`;
    case 'callSuffix':
      return emitCall(site, `${site.get(LR)} + ${form.offset} ${form.toArm ? '& -4' : '| 1'}`);
    case 'readStatus':
      return site.set(form.rd, emitStatus(site));
    case 'writeStatus':
      return site.user ? '' : emitInterruptMasks(site, emitOperand(site, form.operand));
    case 'coprocessor':
      return site.user ? site.bail : '';
    default:
      return '';
  }
}

function emitCall(site: Site, target: string): string {
  return `t = ${target};${site.set(LR, `${site.link}`)}${site.exchange()}`;
}

function emitStatus(site: Site): string {
  const [n, z, c, v] = [NEGATIVE, NON_ZERO, CARRY, OVERFLOW].map((flag) => site.get(flag));
  return `${n} & ${1 << 31} | (${z} === 0 ? ${1 << 30} : 0) | ${c} << 29 | ${v} >>> 31 << 28 | words[${CONTROL}]`;
}

/** An operating system masks interrupts all the time. It is done here unless the mode changes or one is let in. */
function emitInterruptMasks(site: Site, value: string): string {
  const changesMore = `(t & ${MODE_BITS}) !== ${site.facts.state & MODE_BITS} || (words[${INTERRUPTS}] & ~t) !== 0`;
  const setMasks = `words[${CONTROL}] = words[${CONTROL}] & ${~MASK_BITS} | t & ${MASK_BITS};`;
  return `t = ${value}; if (${changesMore}) ${site.bail} ${setMasks}`;
}

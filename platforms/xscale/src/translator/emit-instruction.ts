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
import { add, and, isZero, leadingZeros, NOTHING, or, shiftLeft, shiftRight, xor, type Code } from '../wasm/code.js';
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
import { T, type Site } from './site.js';

const MASK_BITS = IRQ_MASKED | FIQ_MASKED;

/** The code for what an instruction does once its condition has passed. B and BL are the page's business. */
export function emitInstruction(site: Site, form: Form): Code {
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
      return site.set(form.rd, leadingZeros(site.get(form.rm)));
    case 'transfer':
      return emitTransfer(site, form);
    case 'block':
      return emitBlock(site, form);
    case 'branch':
      return emitCall(site, (site.pc + form.offset) | 1);
    case 'branchExchange':
      return form.links ? emitCall(site, site.get(form.rm)) : site.exchange(site.get(form.rm));
    case 'callSuffix': {
      const target = add(site.get(LR), form.offset);
      return emitCall(site, form.toArm ? and(target, -4) : or(target, 1));
    }
    case 'readStatus':
      return site.set(form.rd, emitStatus(site));
    case 'writeStatus':
      return site.user ? NOTHING : emitInterruptMasks(site, emitOperand(site, form.operand));
    case 'coprocessor':
      return site.user ? site.bail : NOTHING;
    default:
      return NOTHING;
  }
}

function emitCall(site: Site, target: Code): Code {
  return [T.set(target), site.set(LR, site.link), site.exchange(T.get)];
}

function emitStatus(site: Site): Code {
  return [
    and(site.get(NEGATIVE), 1 << 31),
    shiftLeft(isZero(site.get(NON_ZERO)), 30),
    shiftLeft(site.get(CARRY), 29),
    shiftLeft(shiftRight(site.get(OVERFLOW), 31), 28),
  ].reduce((status, flag) => or(status, flag), site.get(CONTROL));
}

/** An operating system masks interrupts all the time. It is done here unless the mode changes or one is let in. */
function emitInterruptMasks(site: Site, value: Code): Code {
  const newMode = and(xor(T.keep(value), site.facts.state), MODE_BITS);
  return [
    site.bailIf(or(newMode, and(site.get(INTERRUPTS), xor(T.get, -1)))),
    site.set(CONTROL, or(and(site.get(CONTROL), ~MASK_BITS), and(T.get, MASK_BITS))),
  ];
}

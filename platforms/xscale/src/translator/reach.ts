// Which instructions are translated, and where control goes after each.
import { PC, type Form } from '../isa/instruction.js';
import { FLAG_BITS } from '../registers.js';
import { isCacheOperation } from '../system/system-control.js';

/** Whether it is rare, or may change how the code after it must run. Translated code leaves those to the interpreter. */
export function needsInterpreter(form: Form): boolean {
  switch (form.kind) {
    case 'data':
      return form.rd === PC && form.setsFlags;
    case 'block':
      return form.caret;
    case 'readStatus':
      return form.saved;
    case 'writeStatus':
      return form.saved || (form.mask & FLAG_BITS) !== 0 || !(form.mask & 1);
    case 'coprocessor':
      return !isCacheOperation(form);
    case 'swap':
    case 'accumulate':
    case 'moveAccumulator':
    case 'trap':
      return true;
    default:
      return false;
  }
}

function jumps(form: Form): boolean {
  if (form.kind === 'data') return form.rd === PC;
  if (form.kind === 'transfer') return form.loads && form.rd === PC;
  if (form.kind === 'block') return form.loads && form.list.includes(PC);
  return form.kind === 'branch' || form.kind === 'branchExchange' || form.kind === 'callSuffix';
}

/** Whether, once its condition has passed, translated code does not go straight on to the next instruction. */
export function endsBlock(form: Form): boolean {
  return jumps(form) || needsInterpreter(form);
}

/** Whether it leaves the block, and yet the next instruction is likely to run afterwards. */
export function comesBack(form: Form): boolean {
  if (form.kind === 'branch' || form.kind === 'branchExchange') return form.links;
  return form.kind === 'callSuffix' || (needsInterpreter(form) && !jumps(form));
}

/** Where it goes, if it is a branch or a call that stays with the same instruction set. */
export function branchTarget(form: Form, place: number, size: 2 | 4): number | undefined {
  return form.kind === 'branch' && !form.toThumb ? place + 2 * size + form.offset : undefined;
}

// Which instructions are translated, and which of them end a region.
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
    default:
      return ['swap', 'accumulate', 'moveAccumulator', 'trap'].includes(form.kind);
  }
}

/** Whether, once its condition has passed, it goes somewhere that the region cannot follow. */
export function leavesRegion(form: Form): boolean {
  if (needsInterpreter(form)) return true;
  if (form.kind === 'data') return form.rd === PC;
  if (form.kind === 'transfer') return form.loads && form.rd === PC;
  if (form.kind === 'block') return form.loads && form.list.includes(PC);
  return form.kind === 'branch' ? form.links : form.kind === 'branchExchange' || form.kind === 'callSuffix';
}

/** Where it goes, if it is a plain branch. */
export function localTarget(form: Form, address: number, size: 2 | 4): number | undefined {
  return form.kind === 'branch' && !leavesRegion(form) ? (address + 2 * size + form.offset) | 0 : undefined;
}

import { autocompletion, type CompletionContext, type CompletionResult } from '@codemirror/autocomplete';
import { linter, lintGutter } from '@codemirror/lint';
import type { Extension } from '@codemirror/state';
import { hoverTooltip } from '@codemirror/view';
import { element } from '../shared/elements.js';
import type { Checker } from './checker.js';
import type { Description } from './questions.js';

/** CodeMirror's icons, where TypeScript's word differs. */
const ICONS: Readonly<Record<string, string | undefined>> = {
  const: 'constant',
  let: 'variable',
  var: 'variable',
  parameter: 'variable',
  alias: 'variable',
  getter: 'property',
  string: 'text',
  module: 'namespace',
};

export interface LineProblem {
  readonly line: number;
  readonly message: string;
}

function card({ signature, documentation }: Description): HTMLElement {
  return element('div', { class: 'description' }, element('code', {}, signature), documentation);
}

async function complete(checker: Checker, context: CompletionContext): Promise<CompletionResult | null> {
  if (!context.explicit && !context.matchBefore(/([a-z_$][\w$]*|[\w$)\]?]\.|[(,:=] ?['"])/i)) return null;
  const source = context.state.doc.toString();
  const found = await checker.ask('completions', source, context.pos);
  const inString = found.length > 0 && found.every(({ kind }) => kind === 'string');
  return {
    from: context.matchBefore(inString ? /[^'"]*/ : /[\w$]*/)?.from ?? context.pos,
    validFor: inString ? /^[^'"]*$/ : /^[\w$]*$/,
    options: found.map(({ label, kind, near }) => ({
      label,
      type: ICONS[kind] ?? kind,
      boost: near ? 1 : 0,
      info: async () => {
        const description = await checker.ask('description', source, context.pos, label);
        return description ? card(description) : null;
      },
    })),
  };
}

/** Type errors, completion, and the contract of what the pointer is on. */
export function typeScriptSupport(checker: Checker, onProblems: (problems: LineProblem[]) => void): Extension {
  return [
    lintGutter(),
    linter(
      async (view) => {
        const { doc } = view.state;
        const problems = await checker.ask('problems', doc.toString());
        if (view.state.doc === doc)
          onProblems(problems.map(({ from, message }) => ({ line: doc.lineAt(from).number, message })));
        return problems.map((problem) => ({ ...problem, to: Math.min(problem.to, doc.length), severity: 'error' }));
      },
      { delay: 400 },
    ),
    autocompletion({ override: [(context) => complete(checker, context)] }),
    hoverTooltip(async ({ state }, position) => {
      const found = await checker.ask('description', state.doc.toString(), position);
      return found ? { pos: found.from, end: found.to, above: true, create: () => ({ dom: card(found) }) } : null;
    }),
  ];
}

import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, isolateHistory } from '@codemirror/commands';
import { typescriptLanguage } from '@codemirror/lang-javascript';
import { bracketMatching, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { lintKeymap } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import type { Extension } from '@codemirror/state';
import { EditorView, highlightActiveLine, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';

/** Tab is not bound, so it leaves the editor as it does any other control. Ctrl-Enter is the page's. */
const KEYS = [
  ...closeBracketsKeymap,
  ...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'),
  ...searchKeymap,
  ...historyKeymap,
  ...lintKeymap,
];

export class Editor {
  readonly #view: EditorView;

  constructor(parent: HTMLElement, source: string, onChange: () => void, support: Extension) {
    this.#view = new EditorView({
      parent,
      doc: source,
      extensions: [
        support,
        lineNumbers(),
        highlightActiveLine(),
        // A shared program must not hide what it does behind characters that reorder the text.
        highlightSpecialChars(),
        history(),
        indentOnInput(),
        bracketMatching(),
        closeBrackets(),
        typescriptLanguage,
        syntaxHighlighting(classHighlighter),
        keymap.of(KEYS),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': 'Program' }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
      ],
    });
  }

  get source(): string {
    return this.#view.state.doc.toString();
  }

  /** Undo brings the earlier text back. */
  set source(insert: string) {
    this.#view.dispatch({
      changes: { from: 0, to: this.#view.state.doc.length, insert },
      selection: { anchor: 0 },
      scrollIntoView: true,
      annotations: isolateHistory.of('full'),
    });
  }

  showLine(number: number): void {
    const { doc } = this.#view.state;
    const { from } = doc.line(Math.min(number, doc.lines));
    this.#view.dispatch({ selection: { anchor: from }, effects: EditorView.scrollIntoView(from, { y: 'center' }) });
    this.#view.focus();
  }
}

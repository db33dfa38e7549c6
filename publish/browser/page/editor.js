// A cell's editor.

import {
  defaultKeymap,
  history,
  historyKeymap,
  indentLess,
  indentMore,
  isolateHistory,
} from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import {
  bracketMatching,
  indentOnInput,
  indentUnit,
  syntaxHighlighting,
} from "@codemirror/language";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

export class Editor {
  /** Tab indents only once the reader is at work here, so it never traps a passer-by. */
  #atWork = false;

  /**
   * @param {string} code
   * @param {string} label
   * @param {{change: (code: string) => void, run: () => void, focus: () => void}} on
   */
  constructor(code, label, on) {
    const run = () => {
      this.#atWork = false;
      on.run();
      return true;
    };
    this.view = new EditorView({
      doc: code,
      extensions: [
        EditorView.domEventObservers({
          focus: on.focus,
          blur: () => this.#work(false),
          mousedown: () => this.#work(true),
          keydown: ({ key }) => key === "Tab" || key === "Shift" || this.#work(key !== "Escape"),
        }),
        keymap.of([
          { key: "Shift-Enter", run },
          { key: "Mod-Enter", run },
          {
            key: "Tab",
            run: (view) => this.#atWork && indentMore(view),
            shift: (view) => this.#atWork && indentLess(view),
          },
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        history(),
        lineNumbers(),
        bracketMatching(),
        indentOnInput(),
        indentUnit.of("    "),
        pythonLanguage,
        syntaxHighlighting(classHighlighter),
        EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
        EditorView.updateListener.of((update) => {
          if (update.docChanged) on.change(update.state.doc.toString());
        }),
      ],
    });
    // The theme has shortcuts on "/" and the arrows, and spares only plain text fields.
    this.view.dom.addEventListener("keydown", (event) => event.stopPropagation());
  }

  /** @param {boolean} atWork */
  #work(atWork) {
    this.#atWork = atWork;
  }

  /**
   * Replace the text, in one step that can be undone.
   * @param {string} code
   */
  set(code) {
    const changes = { from: 0, to: this.view.state.doc.length, insert: code };
    this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }
}

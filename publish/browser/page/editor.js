// A cell's editor.

import { closeCompletion } from "@codemirror/autocomplete";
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
import { completeOnTab, completion } from "./completion.js";

/** @import { Question } from "../types" */

/**
 * @typedef {object} Listeners
 * @property {(code: string) => void} change
 * @property {() => void} run
 * @property {() => void} focus
 * @property {() => void} help
 * @property {() => void} escape
 * @property {(question: Question) => Promise<any>} ask
 */

export class Editor {
  /** Tab indents only once the reader is at work here, so it never traps a passer-by. */
  #atWork = false;

  /**
   * @param {string} code
   * @param {string} label
   * @param {Listeners} on
   */
  constructor(code, label, on) {
    const run = () => {
      this.#atWork = false;
      closeCompletion(this.view);
      on.run();
      return true;
    };
    const help = () => {
      on.help();
      return true;
    };
    /** @type {EditorView} */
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
          { key: "F1", run: help },
          { key: "Mod-i", run: help },
          { key: "Escape", run: () => Boolean(on.escape()) },
          {
            key: "Tab",
            run: (view) => this.#atWork && (completeOnTab(view) || indentMore(view)),
            shift: (view) => this.#atWork && indentLess(view),
          },
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        completion((position, explicit) =>
          on.ask({ want: "names", cursor: this.cursor(position), explicit }),
        ),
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

  /** A place in the text, as Python counts it: in characters, however they are encoded. */
  cursor(position = this.view.state.selection.main.head) {
    return [...this.view.state.sliceDoc(0, position)].length;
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

// The list of names that opens as the reader types. Python supplies them.

import {
  acceptCompletion,
  autocompletion,
  completionStatus,
  selectedCompletionIndex,
  setSelectedCompletion,
  startCompletion,
} from "@codemirror/autocomplete";
import { localCompletionSource } from "@codemirror/lang-python";
import { syntaxTree } from "@codemirror/language";

/** @import { CompletionContext } from "@codemirror/autocomplete" */
/** @import { EditorView } from "@codemirror/view" */

const WORD = /[\p{L}\p{N}_]*$/u;
const NOT_CODE = ["Comment", "String", "FormatString", "Number"];

/** @param {(position: number, explicit: boolean) => Promise<{label: string}[] | undefined>} ask */
export function completion(ask) {
  /** @param {CompletionContext} context */
  async function source(context) {
    const { state, pos, explicit } = context;
    if (NOT_CODE.includes(syntaxTree(state).resolveInner(pos, -1).name)) return null;
    const line = state.sliceDoc(state.doc.lineAt(pos).from, pos);
    const from = pos - (line.match(WORD)?.[0].length ?? 0);
    const dotted = state.sliceDoc(from - 1, from) === ".";
    if (!explicit && !dotted && pos - from < 3) return null;
    const found = await ask(pos, explicit).catch(() => undefined);
    if (!found) return localCompletionSource(context);
    const options = found.map(({ label }) => ({ label, boost: label.endsWith("=") ? 1 : 0 }));
    return { from, options, validFor: /^[\p{L}\p{N}_]*$/u };
  }
  // Nothing is chosen until the reader chooses, so Enter still begins a new line.
  return autocompletion({
    override: [source],
    selectOnOpen: false,
    aboveCursor: true, // below, it would cover Run
    icons: false,
    interactionDelay: 0,
  });
}

/**
 * What Tab does straight after a name or a dot: open the list, or take from it.
 * @param {EditorView} view
 */
export function completeOnTab(view) {
  const { state } = view;
  if (completionStatus(state) === "active") {
    if (selectedCompletionIndex(state) === null) {
      view.dispatch({ effects: setSelectedCompletion(0) });
    }
    return acceptCompletion(view);
  }
  const { empty, head } = state.selection.main;
  const before = state.sliceDoc(Math.max(head - 1, 0), head);
  return empty && /[\p{L}\p{N}_.]/u.test(before) && startCompletion(view);
}

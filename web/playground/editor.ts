// CodeMirror, with the toolchain's errors, types and completions.

import { autocompletion, type CompletionSource } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  hoverTooltip,
  keymap,
  lineNumbers,
  WidgetType,
} from "@codemirror/view";
import { code, make, prose } from "./dom";
import { aeff, highlighter } from "./language";
import type { Problem, Range, Signature } from "./protocol";
import type { Toolchain } from "./toolchain";

const MILLISECONDS_BEFORE_CHECK = 300;

/** Decorations that are replaced as a whole, and follow the text as it is edited. */
function layer() {
  const set = StateEffect.define<DecorationSet>();
  const field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (old, { effects, changes }) =>
      effects.find((effect) => effect.is(set))?.value ?? old.map(changes),
    provide: (self) => EditorView.decorations.from(self),
  });
  return { set, field };
}

const hints = layer();
const spotlight = layer();

class TypeHint extends WidgetType {
  constructor(private readonly text: string) {
    super();
  }

  override eq(other: TypeHint): boolean {
    return other.text === this.text;
  }

  toDOM(): HTMLElement {
    const hint = make("span", "type-hint", this.text);
    hint.title = this.text;
    return hint;
  }
}

export interface EditorWatcher {
  edited(byUser: boolean): void;
  checked(problems: Problem[]): void;
}

export class Editor {
  private readonly view: EditorView;
  private timer = 0;
  private isLoading = false;

  constructor(
    parent: HTMLElement,
    text: string,
    private readonly toolchain: Toolchain,
    private readonly watcher: EditorWatcher,
  ) {
    const keys = [...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap];
    this.view = new EditorView({
      parent,
      doc: text,
      extensions: [
        aeff,
        syntaxHighlighting(highlighter),
        lintGutter(),
        lineNumbers(),
        history(),
        bracketMatching(),
        highlightSpecialChars(),
        hints.field,
        spotlight.field,
        hoverTooltip((_, at) => this.hover(at)),
        autocompletion({ override: [this.complete], icons: false, activateOnTyping: false }),
        keymap.of(keys.filter(({ key }) => key !== "Mod-Enter")), // That runs the program.
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Program" }),
        EditorView.updateListener.of((update) => update.docChanged && this.changed()),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** The user can undo this. */
  load(text: string): void {
    this.isLoading = true;
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      selection: { anchor: 0 },
      effects: hints.set.of(Decoration.none),
      annotations: isolateHistory.of("full"),
      scrollIntoView: true,
    });
    this.view.dispatch(setDiagnostics(this.view.state, []));
    this.isLoading = false;
  }

  readonly reveal = (range: Range): void => {
    const { from, to } = this.within(range);
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.view.focus();
  };

  /** Marks the source of a redex, as far as the end of its first line. */
  spotlight(range: Range | null): void {
    const { from, to } = this.within(range ?? { from: 0, to: 0 });
    const end = Math.min(to, this.view.state.doc.lineAt(from).to);
    const marks = from < end ? [Decoration.mark({ class: "spotlight" }).range(from, end)] : [];
    this.view.dispatch({ effects: spotlight.set.of(Decoration.set(marks)) });
    // Only the editor scrolls. In a narrow window the page would, and take the stepper away.
    const { scrollDOM } = this.view;
    const { top, bottom } = this.view.lineBlockAt(from);
    const height = scrollDOM.clientHeight;
    if (marks.length && (top < scrollDOM.scrollTop || bottom > scrollDOM.scrollTop + height)) {
      scrollDOM.scrollTop = top - height / 3;
    }
  }

  async check(): Promise<void> {
    const text = this.text;
    const answer = await this.toolchain.ask("check", { text }).catch(() => null);
    if (!answer || text !== this.text) return;
    const diagnostics = answer.problems.map((problem) => this.diagnostic(problem));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics), {
      effects: hints.set.of(this.typeHints(answer.types)),
    });
    this.watcher.checked(answer.problems);
  }

  private changed(): void {
    this.watcher.edited(!this.isLoading);
    clearTimeout(this.timer);
    const check = () => this.toolchain.isReady && this.check();
    this.timer = window.setTimeout(check, MILLISECONDS_BEFORE_CHECK);
  }

  private within({ from, to }: Range): Range {
    const { length } = this.view.state.doc;
    return { from: Math.min(from, length), to: Math.min(to, length) };
  }

  private diagnostic({ severity, message, place, notes }: Problem): Diagnostic {
    const { doc } = this.view.state;
    const paragraphs = [message, ...notes.map((note) => note.message)];
    const repairs = notes.flatMap(({ edit }) => (edit ? [edit] : []));
    return {
      ...this.within(place?.range ?? { from: 0, to: 0 }),
      severity: severity === "advice" ? "info" : severity,
      message,
      renderMessage: () =>
        make(
          "div",
          "",
          ...paragraphs.map((text, n) => make("p", n ? "faint" : "", ...prose(text))),
        ),
      actions: repairs.map((changes) => ({
        name: changes.insert.trim() ? `Write ${changes.insert.trim().slice(0, 24)}` : "Remove it",
        apply: (view) => view.state.doc === doc && view.dispatch({ changes }),
      })),
    };
  }

  private typeHints(signatures: Signature[]): DecorationSet {
    const widgets = signatures.map(({ at, name, type }) => {
      const widget = new TypeHint(`${name} : ${type}`);
      return Decoration.widget({ widget, side: 1 }).range(this.view.state.doc.lineAt(at).to);
    });
    return Decoration.set(widgets, true);
  }

  private async hover(at: number) {
    if (!this.toolchain.isReady) return null;
    const found = await this.toolchain.ask("hover", { text: this.text, at }).catch(() => null);
    if (!found?.range) return null;
    const { from, to } = this.within(found.range);
    const remarks = found.remarks.map((text) => make("p", "faint", ...prose(text)));
    const create = () => ({ dom: make("div", "hover", code(found.code), ...remarks) });
    return { pos: from, end: to, above: true, create };
  }

  private readonly complete: CompletionSource = async (context) => {
    const request = { text: this.text, at: context.pos };
    const offers = await this.toolchain.ask("complete", request).catch(() => []);
    return {
      from: context.matchBefore(/[\w']*/)?.from ?? context.pos,
      validFor: /^[\w']*$/,
      options: offers.map(({ text, detail }) => ({ label: text, detail: detail ?? undefined })),
    };
  };
}

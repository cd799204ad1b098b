// The stepper: the tree of processes, the redexes to pick from, and what has happened.

import { button, counted, find, make, pieces, row } from "../dom";
import type { Branch, Move, Redex, View } from "../protocol";
import { type Context, cards, excuse, interruptForm } from "./context";

const PIXELS_PER_COLUMN = 8;
const KEYS: Record<string, Move> = {
  ArrowRight: "step",
  ArrowLeft: "back",
  r: "random",
  n: "next",
  c: "continue",
};

export class StepPanel {
  private readonly body = find("#step-body", HTMLElement);
  private readonly controls = find("#step-controls", HTMLElement);
  private readonly slider = find("#step-slider", HTMLInputElement);
  private readonly state = find("#step-state", HTMLElement);
  private readonly stale = find("#step-stale", HTMLElement);
  private readonly form: HTMLFormElement;
  private stepped: { text: string; view: View } | null = null;

  constructor(private readonly context: Context) {
    this.form = interruptForm(context, "#step-interrupt", async (text) =>
      this.show(await context.toolchain.ask("stepInterrupt", { text, columns: this.columns() })),
    );
    for (const control of this.controls.querySelectorAll("button")) {
      control.onclick = () => this.move(control.dataset.move as Move);
    }
    this.slider.oninput = () => this.move("goto", this.slider.valueAsNumber);
    find("#panel-step", HTMLElement).onkeydown = (event) => {
      const move = KEYS[event.key];
      const isPlain = !(event.ctrlKey || event.metaKey || event.altKey);
      if (move && isPlain && !(event.target instanceof HTMLInputElement)) {
        event.preventDefault();
        this.move(move);
      }
    };
  }

  start(): void {
    const { text, network } = this.context.program();
    this.open(text, (columns) => this.context.toolchain.ask("step", { text, network, columns }));
  }

  /** Opens the failure that the last search of `text` found. */
  startAtFailure(text: string): void {
    this.open(text, (columns) => this.context.toolchain.ask("stepFailure", { columns }));
  }

  forget(): void {
    this.stepped = null;
    this.controls.hidden = this.form.hidden = this.stale.hidden = true;
    this.body.replaceChildren(make("p", "hint", "Step starts the program afresh."));
  }

  /** Marks the redex's source, if this panel is in view and its program is still the editor's. */
  point(redex = this.stepped?.view.redexes[0]): void {
    const isCurrent = this.stepped?.text === this.context.editor.text;
    this.stale.hidden = isCurrent || !this.stepped;
    const isShown = isCurrent && this.body.offsetParent !== null;
    const range = redex?.range ?? this.stepped?.view.problems[0]?.place?.range;
    this.context.editor.spotlight(isShown && range ? range : null);
  }

  private open(text: string, first: (columns: number) => Promise<View>): void {
    this.context.jobs.add(async () => {
      this.forget();
      this.body.replaceChildren(make("p", "hint", "Loading the program…"));
      try {
        const view = await first(this.columns());
        this.stepped = { text, view };
        this.controls.hidden = this.form.hidden = false;
        this.show(view);
        this.body.focus();
      } catch (error) {
        this.context.draws(null);
        this.body.replaceChildren(...excuse(this.context, error));
      }
    });
  }

  private move(move: Move, number = 0): void {
    this.context.jobs.add(async (signal) => {
      if (move === "goto" && signal.aborted) return; // The slider has moved on since.
      for (let more = this.stepped !== null; more; ) {
        const request = { move, number, columns: this.columns() };
        const answer = await this.context.toolchain.ask("stepMove", request);
        this.show(answer.view, move === "goto");
        more = answer.more && !signal.aborted;
      }
    });
  }

  private columns(): number {
    return Math.max(32, Math.floor(this.body.clientWidth / PIXELS_PER_COLUMN) - 4);
  }

  private show(view: View, isSliding = false): void {
    if (!this.stepped) return;
    this.stepped.view = view;
    this.context.draws("step");
    this.state.textContent = view.position;
    this.slider.max = String(view.furthest);
    if (!isSliding) this.slider.value = String(view.step);
    for (const control of this.controls.querySelectorAll("button")) {
      const isPossible = control.dataset.move === "back" ? view.canGoBack : view.redexes.length;
      control.ariaDisabled = String(!isPossible);
    }
    const hadFocus = this.body.contains(document.activeElement);
    const [next] = view.redexes;
    this.body.replaceChildren(
      ...cards(this.context, view.problems),
      next ? ruleCard(next) : view.problems.length ? "" : endCard(),
      make("div", "tree", ...view.tree.map((branch) => this.branch(branch, view.redexes))),
      ...more(view.hidden, "more process", "more processes"),
      ...view.alarms.map(row),
      ...section("Redexes", view.redexes.map(this.offer)),
      ...more(view.unlisted, "more redex", "more redexes"),
      ...section("So far", view.log.toReversed().map(row), "log"),
    );
    if (hadFocus) this.body.focus({ preventScroll: true });
    this.point();
  }

  private branch(branch: Branch, redexes: Redex[]): HTMLElement {
    const { title, flight, belongings, term, redex, children } = branch;
    const heading = make(
      "div",
      "heading",
      ...flight.map((line) => make("span", "flight", ...pieces(line))),
      title ? make("span", "", ...pieces(title)) : make("span", "parallel", "||"),
      ...belongings.map((line) => make("span", "belongings", ...pieces(line))),
    );
    const own = [heading, term.length > 0 && make("div", "term", ...term.map(row))];
    const element = make("div", title ? "process" : "fork", ...own);
    const offered = redex === null ? undefined : redexes[redex];
    if (redex !== null && offered) this.makeClickable(element, redex, offered);
    element.append(...children.map((child) => this.branch(child, redexes)));
    return element;
  }

  /** A redex may take several rows. Its first piece stands for it, for the keyboard. */
  private makeClickable(element: HTMLElement, number: number, redex: Redex): void {
    for (const [at, piece] of element.querySelectorAll<HTMLElement>(".redex").entries()) {
      piece.classList.toggle("scheduled", number === 0);
      piece.title = `${redex.rule}: ${redex.schema}`;
      piece.onclick = () => this.move("pick", number);
      this.pointsAt(piece, redex);
      if (at > 0) continue;
      piece.role = "button";
      piece.tabIndex = 0;
      piece.onkeydown = (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        piece.click();
      };
    }
  }

  private readonly offer = (redex: Redex, number: number): HTMLElement => {
    const element = button(
      "offer",
      () => this.move("pick", number),
      make("span", "rule", redex.rule),
      make("span", "faint", redex.where.replace(/^in /, "")),
      make("span", "", ...pieces(redex.text)),
    );
    element.title = redex.schema;
    this.pointsAt(element, redex);
    return element;
  };

  private pointsAt(element: HTMLElement, redex: Redex): void {
    element.onmouseenter = element.onfocus = () => this.point(redex);
    element.onmouseleave = () => this.point();
  }
}

function ruleCard({ rule, where, schema }: Redex): HTMLElement {
  const name = make("p", "", "Next: ", make("strong", "rule", rule), `, ${where}`);
  return make("div", "rule-card", name, make("div", "row faint", schema));
}

function endCard(): HTMLElement {
  const hint = make("p", "faint", "Go back and pick another redex, or send an interrupt.");
  return make("div", "rule-card", make("strong", "", "Nothing can move."), hint);
}

function section(title: string, rows: HTMLElement[], className = "offers"): HTMLElement[] {
  return rows.length ? [make("h2", "", title), make("div", className, ...rows)] : [];
}

function more(count: number, noun: string, plural: string): HTMLElement[] {
  return count ? [make("p", "faint", `… and ${counted(count, noun, plural)}`)] : [];
}

import { button, html } from "../../report/page/dom.ts";

/** The one line that says what the page is doing, or why it shows no new result. */
export class Status {
  readonly element = html("div", { id: "status", "data-state": "ready" });
  /** What was refused, or is worth knowing. It leaves the status as it is. */
  readonly message = html("div", { id: "message", role: "alert" });
  private readonly bar = html("progress", { "aria-label": "Progress of the simulation" });

  ready(): void {
    this.show("ready");
  }

  /** The Cancel button of a run that follows another stays, and so keeps the focus. */
  running(what: string, onCancel: () => void): void {
    this.bar.removeAttribute("value");
    if (this.element.dataset.state !== "running" || this.element.firstChild?.textContent !== what)
      this.show("running", html("span", {}, what), this.bar, button("Cancel", "Cancel", onCancel));
  }

  set progress(share: number) {
    if (share > 0) this.bar.value = share;
  }

  waiting(reason: string, onClick: () => void, action = "Run"): void {
    this.show("waiting", html("span", { role: "status" }, reason), button(action, action, onClick));
  }

  /** Without a text, takes the message away. */
  tell(text?: string): void {
    const dismiss = button("Dismiss", "Dismiss", () => this.tell());
    this.message.replaceChildren(...(text ? [html("span", {}, text), dismiss] : []));
  }

  error(message: string, onLocate?: () => void): void {
    const locate = onLocate ? [button("Show the line", "Show the line", onLocate)] : [];
    this.show("error", html("span", { role: "alert" }, message), ...locate);
  }

  private show(state: string, ...content: HTMLElement[]): void {
    const hadFocus = this.element.contains(document.activeElement);
    this.element.dataset.state = state;
    this.element.replaceChildren(...content);
    if (hadFocus) this.element.querySelector("button")?.focus();
  }
}

// Elements and dialogs. Text only ever enters as text.

export function byId<T extends Element = HTMLElement>(id: string): T {
  const found = document.querySelector<T>(`#${id}`);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A listener that shows any error, and is deaf until its last call has ended. */
export function action(work: () => unknown): (event?: Event) => void {
  let isBusy = false;
  return (event) => {
    if (event?.type === "submit") event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    new Promise((resolve) => resolve(work()))
      .catch((error: Error) => tell(error.message))
      .finally(() => (isBusy = false));
  };
}

/** The choice that was made, of which the first is the main one; or "" if the dialog was dismissed. */
export function ask(text: string, choices: string[], answer?: string): Promise<string> {
  const dialog = byId<HTMLDialogElement>("question");
  byId("question-text").textContent = text;
  Object.assign(byId("answer"), { hidden: answer === undefined, value: answer ?? "" });
  const button = (value: string, at: number) => element("button", { value, className: at ? "" : "primary" }, value);
  byId("choices").replaceChildren(...choices.map(button));
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

export async function agrees(text: string, verb: string, answer?: string): Promise<boolean> {
  return (await ask(text, [verb, "Cancel"], answer)) === verb;
}

export async function tell(text: string): Promise<void> {
  await ask(text, ["OK"]);
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number} ${number === 1 ? one : many}`;
}

// The list of people and their walks.

import { core } from "./core";
import { action, agrees, byId, count, element } from "./dom";
import { download, importFrom } from "./sharing";
import { byPerson, dateOf, tidy, type Walk, walkOf } from "./walk";

/** The people whose walks are shown. */
const opened = new Set<string>();

export function setUp(): void {
  const archive = byId<HTMLInputElement>("archive");
  byId("export").onclick = action(download);
  byId("import").onclick = () => archive.click();
  archive.onchange = change(async () => {
    const file = archive.files?.[0];
    // So that choosing the same file again is a change.
    archive.value = "";
    if (file) await importFrom(file);
  });
}

export async function refresh(): Promise<void> {
  const people = byPerson(await core.walks());
  const nobody = element("p", {}, "Nobody yet. Record a walk, or import another phone's export.");
  byId("people-list").replaceChildren(...(people.length ? people.map(person) : [nobody]));
  byId<HTMLButtonElement>("export").disabled = !people.length;
}

function change(work: () => Promise<unknown>): () => void {
  return action(() => work().finally(refresh));
}

function button(text: string, work: () => Promise<unknown>): HTMLElement {
  return element("button", { onclick: change(work) }, text);
}

function person([name, walks]: [string, Walk[]]): HTMLElement {
  const isCohort = walks.some((walk) => walk.isCohort);
  const seconds = Math.round(walks.reduce((sum, walk) => sum + walk.walkingSeconds, 0));
  const facts = ` · ${count(walks.length, "walk")}, ${seconds} s${isCohort ? ", cohort" : ""}`;
  const onchange = change(() => core.setCohort(name, !isCohort));
  const details = element(
    "details",
    { open: opened.has(name), ontoggle: () => (details.open ? opened.add(name) : opened.delete(name)) },
    element("summary", {}, element("b", {}, name), facts),
    element("label", {}, element("input", { type: "checkbox", checked: isCohort, onchange }), "In the cohort"),
    ...walks.map(walkRow),
    element(
      "div",
      { className: "row" },
      button("Rename person", () => rename(walks, `A new name for ${name}:`, name)),
      button("Delete person", () => remove(walks, `Delete ${name}, and ${count(walks.length, "walk")}?`)),
    ),
  );
  return details;
}

function walkRow(walk: Walk): HTMLElement {
  const when = dateOf(walk.id).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const facts = [when, walk.pace, `${Math.round(walk.walkingSeconds)} s`].filter(Boolean).join(", ");
  return element(
    "div",
    { className: "row" },
    element("span", {}, facts),
    button("Rename", () => rename([walk], "Whose walk is this?", walk.name)),
    button("Delete", () => remove([walk], `Delete ${walk.name}'s walk of ${facts}?`)),
  );
}

async function rename(walks: Walk[], question: string, current: string): Promise<void> {
  if (!(await agrees(question, "Rename", current))) return;
  const name = tidy(byId<HTMLInputElement>("answer").value);
  if (!name) throw new Error("A person needs a name.");
  const other = walkOf(name, await core.walks())?.name ?? current;
  if (other !== current && !(await agrees(`${other} is here already. Is this the same person?`, "Yes"))) return;
  await core.rename(walks.map((walk) => walk.id), name);
}

async function remove(walks: Walk[], question: string): Promise<void> {
  if (await agrees(question, "Delete")) await core.remove(walks.map((walk) => walk.id));
}

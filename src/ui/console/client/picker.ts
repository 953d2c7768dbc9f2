import { read } from "./api.ts";
import { button, fill, h } from "./dom.ts";
import { allMessages, type Editor, group } from "./editors.ts";
import { itemsOf, type Property, type Resource, withQuery } from "./hal.ts";

interface Picked {
  /** A key, or a new record's members. */
  value: unknown;
  label: string;
}

const OFFERED = 8;

/** Picks the records of a relation by searching their collection. `known` are those already embedded. */
export function picker(label: string, { options, value }: Property, known: Resource[]): Editor {
  const { link, valueField = "id", promptField = "name", selectedValues, maxItems } = options ?? {};
  const href = link?.href ?? "";
  const single = maxItems === 1;
  const pickedOf = (record: Resource): Picked => ({
    value: record[valueField],
    label: String(record[promptField] ?? record[valueField]),
  });
  const start = selectedValues ?? (value === undefined ? [] : [value]);
  let picked = start.map((key) =>
    pickedOf(known.find((each) => String(each[valueField]) === String(key)) ?? { [valueField]: key }),
  );
  const [rows, offers] = [h("div"), h("div", { class: "offers", "aria-live": "polite" })];
  const input = h("input", {
    type: "search",
    placeholder: single ? "Search to choose" : "Search to add",
    "aria-label": `Search ${label.toLowerCase()}`,
    autocomplete: "off",
  });

  function change(next: Picked[]): void {
    picked = next;
    draw();
    input.value = "";
    fill(offers);
    input.focus();
  }
  function draw(): void {
    const row = (each: Picked, index: number): HTMLElement =>
      h(
        "div",
        { class: "item" },
        h("span", {}, each.label),
        index > 0 &&
          button("Up", () => change(picked.toSpliced(index - 1, 2, each, picked[index - 1] as Picked)), {
            "aria-label": `Move ${each.label} up`,
          }),
        button("Remove", () => change(picked.toSpliced(index, 1)), { "aria-label": `Remove ${each.label}` }),
      );
    fill(rows, picked.map(row));
  }
  async function offer(): Promise<void> {
    const text = input.value.trim();
    const ask = (filter: Record<string, string>): Promise<Resource> =>
      read(withQuery(href, { page_size: String(OFFERED), ...filter }));
    const page = await ask({ q: text })
      .catch(() => ask({ [`${promptField}[like]`]: `%${text}%` }))
      .catch((): Resource => ({}));
    if (text !== input.value.trim()) return;
    const found = itemsOf(page)
      .map(pickedOf)
      .filter((each) => !picked.some((other) => other.value === each.value));
    const choose = (each: Picked): void => change(single ? [each] : [...picked, each]);
    const fresh =
      text &&
      !single &&
      page._templates?.default &&
      button(`New: ${text}`, () => choose({ value: { [promptField]: text }, label: `${text} (new)` }));
    fill(
      offers,
      found.map((each) => button(each.label, () => choose(each))),
      fresh,
      found.length === 0 && !fresh && "Nothing matches.",
    );
  }

  for (const name of ["input", "click"]) input.addEventListener(name, offer);
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    void offer();
  });
  draw();
  const { element, fault } = group(label, rows, input, offers);
  return {
    element,
    value: () => (single ? (picked[0]?.value ?? null) : picked.map((each) => each.value)),
    mark(messages) {
      fault.textContent = allMessages(messages).join(". ");
      input.ariaInvalid = String(fault.textContent !== "");
    },
  };
}

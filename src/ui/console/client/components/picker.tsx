/** @jsxImportSource hono/jsx/dom */
import { type FC, useRef, useState } from "hono/jsx/dom";
import { addChoice, type Choice, findOffers, type Relation, type Selection } from "../choices.ts";
import { useLoad } from "../hooks.ts";
import { describeError, listAllMessages, type Messages } from "../messages.ts";
import { Group } from "./field.tsx";

interface PickerProps {
  label: string;
  relation: Relation;
  selection: Selection;
  messages?: Messages;
  onChange(selection: Selection): void;
}

const ARROW_STEPS: Record<string, number> = { ArrowDown: 1, ArrowUp: -1 };

interface ChosenListProps {
  chosen: Choice[];
  isOrdered?: boolean;
  onChange(chosen: Choice[]): void;
}

const ChosenList: FC<ChosenListProps> = ({ chosen, isOrdered, onChange }) => (
  <div>
    {chosen.map((choice, index) => {
      const label = choice.isNew ? `${choice.label} (new)` : choice.label;
      const others = chosen.toSpliced(index, 1);
      return (
        <div class="item">
          <span>{label}</span>
          {isOrdered && index > 0 && (
            <button
              type="button"
              aria-label={`Move ${label} up`}
              onClick={() => onChange(others.toSpliced(index - 1, 0, choice))}
            >
              Up
            </button>
          )}
          <button type="button" aria-label={`Remove ${label}`} onClick={() => onChange(others)}>
            Remove
          </button>
        </div>
      );
    })}
  </div>
);

/** Chooses a relation's records by searching. Enter takes the first offer, and the arrows move through them. */
export const Picker: FC<PickerProps> = ({ label, relation, selection, messages, onChange }) => {
  const { chosen, search } = selection;
  const [isBrowsing, setBrowsing] = useState(false);
  const input = useRef<HTMLInputElement>(null);
  const offerList = useRef<HTMLDivElement>(null);
  const isOpen = isBrowsing || search !== "";
  const loadOffers = async (): Promise<Choice[] | undefined> =>
    isOpen ? findOffers(relation, selection) : undefined;
  const { value: offers, error } = useLoad(loadOffers, [isOpen, selection]);
  const faults = listAllMessages(messages);

  function update(next: Selection): void {
    onChange(next);
    setBrowsing(false);
    input.current?.focus();
  }
  const choose = (choice: Choice): void =>
    update({ chosen: addChoice(relation, chosen, choice), search: "" });

  /** The offers on the screen may still be those of an earlier search, so they are asked for again. */
  async function chooseFirst(): Promise<void> {
    const [first] = await findOffers(relation, selection).catch(() => []);
    if (first && input.current?.value === search) choose(first);
  }
  function moveFocus(step: number): void {
    const stops = [input.current, ...(offerList.current?.querySelectorAll("button") ?? [])];
    const current = stops.indexOf(document.activeElement as HTMLButtonElement);
    stops.at((current + step) % stops.length)?.focus();
  }
  function handleKey(event: KeyboardEvent): void {
    const step = ARROW_STEPS[event.key];
    const isEnterInSearch = event.key === "Enter" && event.target === input.current;
    if (event.key === "Escape") update({ chosen, search: "" });
    if (event.isComposing || !(step || isEnterInSearch)) return;
    event.preventDefault();
    setBrowsing(true);
    if (step) moveFocus(step);
    else if (search.trim()) void chooseFirst();
  }

  return (
    <Group label={label} faults={error ? [describeError(error), ...faults] : faults}>
      <ChosenList
        chosen={chosen}
        isOrdered={relation.ordered}
        onChange={(next) => update({ chosen: next, search })}
      />
      <input
        ref={input}
        type="search"
        autocomplete="off"
        placeholder={relation.maxItems === 1 ? "Search to choose" : "Search to add"}
        aria-label={`Search ${label.toLowerCase()}`}
        aria-invalid={faults.length > 0 ? "true" : "false"}
        value={search}
        onInput={(event) => onChange({ chosen, search: (event.target as HTMLInputElement).value })}
        onClick={() => setBrowsing(true)}
        onKeyDown={handleKey}
      />
      <div ref={offerList} class="offers" aria-live="polite">
        {isOpen &&
          offers?.map((offer) => (
            <button type="button" onClick={() => choose(offer)} onKeyDown={handleKey}>
              {offer.isNew ? `New: ${offer.label}` : offer.label}
            </button>
          ))}
        {isOpen && offers?.length === 0 && "Nothing matches."}
      </div>
    </Group>
  );
};

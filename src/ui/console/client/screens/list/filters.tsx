/** @jsxImportSource hono/jsx/dom */
import { type FC, useId, useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import { formatName } from "../../labels.ts";
import type { Facet } from "./facets.ts";
import { listFilters, type QueryChanges } from "./query.ts";

interface QueryProps {
  query: URLSearchParams;
  onChange(changes: QueryChanges): void;
}

const SHOWN_AT_FIRST = 5;
const TYPING_PAUSE = 300;

const toNullTest = (name: string): string => `${name}[isnull]`;

/** The parameter that a facet's control shows. Any other on the same member, such as a range, is listed apart. */
function findShown({ name, isOpen }: Facet, query: URLSearchParams): string | undefined {
  if (query.getAll(name).length === 1) return name;
  return !isOpen && query.get(toNullTest(name)) === "true" ? toNullTest(name) : undefined;
}

const FacetControl: FC<QueryProps & { facet: Facet }> = ({ facet, query, onChange }) => {
  const id = useId();
  const { name, isOptional, isOpen } = facet;
  const shown = findShown(facet, query);
  const value = shown === name ? (query.get(name) ?? "") : "";
  const isListed = value === "" || facet.options.some(([option]) => option === value);
  const options = isListed ? facet.options : [...facet.options, [value, value]];
  function handleChoice(event: Event): void {
    const select = event.target as HTMLSelectElement;
    const isNone = select.selectedIndex > 0 && select.value === "";
    onChange({ [name]: select.value, [toNullTest(name)]: isNone ? "true" : undefined });
  }
  // Hono's `onChange` is the DOM's `input`, which would filter by each letter as it is typed.
  const watchText = (input: HTMLInputElement | null): void => {
    if (input) input.onchange = () => onChange({ [name]: input.value.trim() });
  };
  const offers = options.map(([option, label]) => (
    <option value={option} selected={option === value}>
      {label}
    </option>
  ));
  return (
    <div class={shown ? "facet active" : "facet"}>
      <label for={id}>{formatName(name)}</label>
      {isOpen ? (
        <input
          key={value}
          id={id}
          ref={watchText}
          list={`${id}-offers`}
          placeholder="Any"
          defaultValue={value}
        />
      ) : (
        <select id={id} onInput={handleChoice}>
          <option value="" selected={!shown}>
            Any
          </option>
          {offers}
          {(isOptional || (shown && shown !== name)) && (
            <option value="" selected={shown === toNullTest(name)}>
              Not set
            </option>
          )}
        </select>
      )}
      {isOpen && <datalist id={`${id}-offers`}>{offers}</datalist>}
    </div>
  );
};

const SearchBox: FC<QueryProps & { title: string }> = ({ title, query, onChange }) => {
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  const text = query.get("q") ?? "";
  useLayoutEffect(() => {
    if (input.current && document.activeElement !== input.current) input.current.value = text;
  }, [text]);
  useLayoutEffect(() => () => clearTimeout(timer.current ?? undefined), []);
  function searchAfter(delay: number): void {
    clearTimeout(timer.current ?? undefined);
    timer.current = setTimeout(() => onChange({ q: input.current?.value.trim() }), delay);
  }
  return (
    <input
      ref={input}
      type="search"
      placeholder="Search"
      aria-label={`Search ${title}`}
      onInput={() => searchAfter(TYPING_PAUSE)}
      onKeyDown={(event) => event.key === "Enter" && searchAfter(0)}
    />
  );
};

interface FiltersProps extends QueryProps {
  title: string;
  facets: Facet[];
  hasSearch: boolean;
}

/** The search and the filters. Whatever else in the address narrows the list is shown too, and can be removed. */
export const Filters: FC<FiltersProps> = ({ title, facets, hasSearch, ...props }) => {
  const { query, onChange } = props;
  const [showsAll, setShowsAll] = useState(false);
  const visible = facets.filter(
    (facet, index) => showsAll || index < SHOWN_AT_FIRST || findShown(facet, query),
  );
  const active = listFilters(query);
  const others = active.filter(
    (name) => !(name === "q" && hasSearch) && !facets.some((facet) => findShown(facet, query) === name),
  );
  return (
    <search class="filters">
      {hasSearch && <SearchBox title={title} {...props} />}
      {visible.map((facet) => (
        <FacetControl key={facet.name} facet={facet} {...props} />
      ))}
      {facets.length > SHOWN_AT_FIRST && (
        <button
          key="more"
          type="button"
          class="quiet"
          aria-expanded={String(showsAll)}
          onClick={() => setShowsAll(!showsAll)}
        >
          {showsAll ? "Fewer" : "More"}
          <span class="unseen"> filters</span>
        </button>
      )}
      {others.map((name) => (
        <button key={name} type="button" onClick={() => onChange({ [name]: undefined })}>
          <span class="unseen">Remove the filter </span>
          {`${name} = ${query.getAll(name).join(", ")} ×`}
        </button>
      ))}
    </search>
  );
};

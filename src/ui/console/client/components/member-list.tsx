/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { linkHref, type Resource } from "../hal.ts";
import { formatDate, formatName, formatValue } from "../labels.ts";
import { toHash } from "../router.ts";

function renderValue(value: unknown): Child {
  const records = [value].flat() as Resource[];
  const isRecord = (record: Resource): boolean =>
    String(linkHref(record ?? {}, "self")).startsWith(`${location.origin}/`);
  if (!records.every(isRecord)) return formatDate(formatValue(value));
  return records.map((record) => (
    <div>
      <a href={toHash(linkHref(record, "self"))}>{formatValue(record)}</a>
    </div>
  ));
}

/** Members that are only read, with links to related records. Empty ones are left out. */
export const MemberList: FC<{ members: [string, unknown][] }> = ({ members }) => (
  <dl>
    {members
      .filter(([, value]) => formatValue(value) !== "")
      .map(([name, value]) => (
        <>
          <dt>{formatName(name)}</dt>
          <dd>{renderValue(value)}</dd>
        </>
      ))}
  </dl>
);

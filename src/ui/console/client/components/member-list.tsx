/** @jsxImportSource hono/jsx/dom */
import type { FC } from "hono/jsx/dom";
import { formatName, formatValue } from "../labels.ts";

/** Members that are only read. Empty ones are left out. */
export const MemberList: FC<{ members: [string, unknown][] }> = ({ members }) => (
  <dl>
    {members
      .filter(([, value]) => formatValue(value) !== "")
      .map(([name, value]) => (
        <>
          <dt>{formatName(name)}</dt>
          <dd>{formatValue(value)}</dd>
        </>
      ))}
  </dl>
);

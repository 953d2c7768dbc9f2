/** @jsxImportSource hono/jsx/dom */
import type { FC } from "hono/jsx/dom";
import { Table } from "../../components/table.tsx";
import { linkHref, type Resource } from "../../hal.ts";
import { toHash } from "../../router.ts";
import { type Release, summarise } from "./model.ts";

export const PastReleases: FC<{ releases: Release[]; pageHref: string }> = ({ releases, pageHref }) => (
  <div>
    <h2>Past releases</h2>
    <Table
      label="Past releases"
      columns={["Name", "Released", "Changes", "Notes"]}
      rows={releases.map((release) => [
        <a href={toHash(linkHref(release as unknown as Resource, "self"))}>{release.name}</a>,
        new Date(release.created_at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
        <a href={`${pageHref}#release-${release.id}`} target="_blank" rel="noopener">
          {summarise(release.changes)}
        </a>,
        release.notes,
      ])}
      empty="Nothing has been released yet. Confirmed talks are public even so."
    />
  </div>
);

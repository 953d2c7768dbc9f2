/** @jsxImportSource hono/jsx/dom */
// The first run: a few steps from an empty conference to its public link.
import type { Child } from "hono/jsx/dom";
import { read } from "../../api.ts";
import { Heading } from "../../components/heading.tsx";
import { SavedNotice } from "../../components/notice.tsx";
import { linkHref, pluginHref, type Resource, withQuery } from "../../hal.ts";
import { navigate, toHash } from "../../router.ts";
import { LookForm } from "./look.tsx";
import { NameStep } from "./name.tsx";
import { ProgrammeStep } from "./programme.tsx";
import { loadPublicLink } from "./publish.tsx";

const SETUP_HASH = "#setup";

interface Step {
  name: string;
  label: string;
  title: string;
  load(entryPoint: Resource, conference: Resource, nextHash: string): Child | Promise<Child>;
}

async function loadLastStep(entryPoint: Resource): Promise<Child> {
  const invitations = pluginHref(entryPoint, "invitation");
  return (
    <>
      {await loadPublicLink(entryPoint)}
      <div class="bar onward">
        <a class="button primary" href={toHash(linkHref(entryPoint, "talk"))}>
          Go to the talks
        </a>
        {invitations && (
          <a class="button" href={toHash(invitations)}>
            Invite your team
          </a>
        )}
        <a class="button" href="#conference/publish">
          See the feeds
        </a>
      </div>
    </>
  );
}

const STEPS: Step[] = [
  {
    name: "name",
    label: "Name",
    title: "Set up your conference",
    load: (_, conference, nextHash) => (
      <NameStep
        conference={conference}
        onSaved={(saved) =>
          navigate(nextHash, saved.warnings ? <SavedNotice record={saved}>Saved.</SavedNotice> : undefined)
        }
      />
    ),
  },
  {
    name: "programme",
    label: "Programme",
    title: "Bring in the programme",
    load: (entryPoint, _, nextHash) => <ProgrammeStep entryPoint={entryPoint} nextHash={nextHash} />,
  },
  {
    name: "look",
    label: "Look",
    title: "Make it yours",
    load: (_, conference, nextHash) => (
      <LookForm conference={conference} submitLabel="Continue" onSaved={() => navigate(nextHash)} />
    ),
  },
  { name: "link", label: "Link", title: "Share the schedule", load: loadLastStep },
];

const hashOf = (step: Step | undefined): string => `${SETUP_HASH}/${step?.name}`;

/** Whether this is the conference's API, and the caller one of its organisers. */
const maySetUp = ({ _links = {} }: Resource): boolean =>
  ["conference", "talk", "import", "schedule-ics"].every((rel) => _links[rel]);

export const isSetupHash = (entryPoint: Resource, hash: string): boolean =>
  hash.startsWith(`${SETUP_HASH}/`) && maySetUp(entryPoint);

/** The first step, if the conference has neither a name nor a talk. */
export async function findFirstRun(entryPoint: Resource): Promise<string | undefined> {
  if (!maySetUp(entryPoint) || (await read(linkHref(entryPoint, "conference"))).title) return undefined;
  const { total } = await read(withQuery(linkHref(entryPoint, "talk"), { page_size: "1" }));
  return total === 0 ? hashOf(STEPS[0]) : undefined;
}

export async function setupScreen(entryPoint: Resource, hash: string): Promise<Child> {
  const current = STEPS.find((step) => hashOf(step) === hash) ?? (STEPS[0] as Step);
  const conference = await read(linkHref(entryPoint, "conference"));
  return (
    <div class="setup">
      <nav aria-label="Steps">
        <ol class="steps">
          {STEPS.map((step) => (
            <li>
              <a href={hashOf(step)} aria-current={step === current ? "step" : undefined}>
                {step.label}
              </a>
            </li>
          ))}
        </ol>
      </nav>
      <Heading title={current.title} />
      {await current.load(entryPoint, conference, hashOf(STEPS[STEPS.indexOf(current) + 1]))}
    </div>
  );
}

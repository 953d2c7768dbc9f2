import type { Member } from "../member.ts";
import { isText, named, roleOf, stemOf, titleOf } from "./names.ts";

const kindOf = (name: string): string => {
  const role = roleOf(name);
  return role && ["person", "room", "talk"].includes(role) ? role : stemOf(name);
};

/** An object such as `{"a1": {…}, "a2": {…}}` or `{"1": "Main Hall"}`, whose keys are ids. */
function isKeyed(member: Member): boolean {
  if (member.index !== undefined || isText(member) || titleOf(member) || named(member, "id")) return false;
  return member.children.every((child) => child.index === undefined);
}

/** Finds the record that an id stands for, in the lists of speakers, rooms, talks and the like near the top of a file. */
export class Links {
  readonly #records = new Map<string, Member>();

  constructor(root: Member) {
    const tops = [
      root,
      ...root.children.filter((child) => child.index === undefined && roleOf(child.name) === "group"),
    ];
    for (const list of tops.flatMap(({ children }) => children)) {
      const keyed = isKeyed(list);
      if (keyed && roleOf(list.name) === "person") list.entries();
      for (const record of keyed ? list.children : isText(list) ? [] : [list]) {
        const ids = ["id", "key", "slug", "code", "uid"].map((name) => named(record, name)?.value);
        const name = roleOf(list.name) === "person" ? titleOf(record)?.value : undefined;
        for (const id of [...ids, name, keyed ? record.name : undefined])
          if (id) this.#records.set(`${kindOf(list.name)} ${id}`, record);
      }
    }
  }

  /** The record that a member refers to, or the member itself. */
  follow(member: Member): Member {
    const record = member.value && this.#records.get(`${kindOf(member.name)} ${member.value}`);
    if (!record || record.children.includes(member)) return member;
    member.used = true;
    return record;
  }
}

import type { Field } from "./labels.ts";
import type { Profile } from "./profile.ts";

export interface Column {
  index: number;
  /** Its header, or "" if it has none. */
  label: string;
  profile: Profile;
  field?: Field | "ignore";
  /** What settled its field: `--map`, its header with its values, or its values alone. */
  by?: "map" | "header" | "values";
  /** Its place among the columns that `--map` joins. */
  order?: number;
}

export type Mapping = [field: Field | "ignore", columns: string];

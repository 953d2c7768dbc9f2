/// <reference path="../text.d.ts" />
import base from "../base.css" with { type: "text" };
import { gridStyle } from "./grid.ts";
import own from "./schedule.css" with { type: "text" };

export const style = base + own + gridStyle();

/** What the name of a column of times says about them: `Date Time, GMT+02:00`, `dd.MM.yyyy HH:mm`. */

import { IANAZone } from "luxon";
import { type DateOrder, readOffset } from "./dates.ts";

/** `zone` is as the `zone` option takes it. It is absent for letters such as CST, which several zones share. */
export type NamedZone = { written: string; zone?: string };

const OFFSET: RegExp =
  /(?<![a-z])(?:UTC|GMT) ?([+−-]) ?(\d\d?)(?::?(\d\d))?(?!\d)|(?<![\d:])([+−-])(\d\d):?(\d\d)(?![\d:])/i;
const ZONE_NAME: RegExp =
  /\b(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US)(?:\/[\w-]+)+/;
const UNIVERSAL: RegExp = /(?<![a-z])(?:UTC|GMT)(?![a-z])/i;
const LETTERS: RegExp =
  /(?<![A-Za-z])(?:[CEW]ES?T|MES?Z|[ECMPAH][SD]T|AK[SD]T|A[ECW][SD]T|NZ[SD]T|[BIJKL]ST|MSK|SAST|SGT|HKT|BRT)(?![A-Za-z])/;
const PATTERN: RegExp =
  /(?<![a-z])(dd?|tt|mm?|yy(?:yy)?|jj(?:jj)?)[-./](dd?|tt|mm?)[-./](dd?|tt|yy(?:yy)?|jj(?:jj)?)(?![a-z])/i;

export function zoneInLabel(label: string): NamedZone | undefined {
  const name = ZONE_NAME.exec(label)?.[0];
  if (name !== undefined && IANAZone.isValidZone(name)) return { written: name, zone: name };
  const [written, ...parts] = OFFSET.exec(label) ?? [];
  const [sign, hours = "", minutes = "00"] = parts.filter((part) => part !== undefined);
  const zone = `${sign === "+" ? "+" : "-"}${hours.padStart(2, "0")}:${minutes}`;
  if (written !== undefined && readOffset(zone) !== undefined) return { written, zone };
  const universal = UNIVERSAL.exec(label)?.[0];
  if (universal !== undefined) return { written: universal, zone: "UTC" };
  const letters = LETTERS.exec(label)?.[0];
  return letters === undefined ? undefined : { written: letters };
}

/** The order in a pattern such as `dd/MM/yyyy`, or the German `TT.MM.JJJJ`. */
export function orderInLabel(label: string): DateOrder | undefined {
  const [, ...parts] = PATTERN.exec(label.toLowerCase()) ?? [];
  const order = parts.map((part) => part.charAt(0).replace("t", "d").replace("j", "y")).join("");
  return order === "dmy" || order === "mdy" || order === "ymd" ? order : undefined;
}

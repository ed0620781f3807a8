/** The part of the route that a subject's page changes. The rest, such as the filters of the list, stays. */
import { goTo, linkTo, type Route, readRoute, redirectTo } from "../shell/route.ts";

export type Place = Pick<Route, "fact" | "at" | "range">;

export function linkWithin(place: Place): string {
  return linkTo({ ...readRoute(), ...place });
}

export function moveTo(place: Place): void {
  goTo({ ...readRoute(), ...place });
}

/** For small steps, which the back button should not go through. */
export function shiftTo(place: Place): void {
  redirectTo({ ...readRoute(), ...place });
}

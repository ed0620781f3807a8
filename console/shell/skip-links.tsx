import type { JSX } from "preact";
import type { Route } from "./route.ts";

/** The first stops of the Tab key. Each is in view only while it has the focus. */
export function SkipLinks({ route }: { route: Route | undefined }): JSX.Element {
  return (
    <>
      <SkipLink to="main">Skip to content</SkipLink>
      {route?.view === "subjects" && route.subject !== undefined && (
        <SkipLink to='main [aria-label="Facts"]'>Skip to the subject's facts</SkipLink>
      )}
    </>
  );
}

/** The fragment holds the route, so the link moves the focus itself and is not followed. */
function SkipLink({ to, children }: { to: string; children: string }): JSX.Element {
  const skip = (event: Event): void => {
    event.preventDefault();
    const target = document.querySelector<HTMLElement>(to) ?? document.querySelector("main");
    if (target === null) return;
    // If it stayed focusable, a click on any text in it would take the focus there.
    target.tabIndex = -1;
    target.addEventListener("blur", () => target.removeAttribute("tabindex"), { once: true });
    target.focus();
  };
  return (
    <a class="skip" href={location.href} onClick={skip}>
      {children}
    </a>
  );
}

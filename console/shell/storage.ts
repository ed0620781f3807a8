/**
 * State that this tab keeps across a reload. If the browser refuses storage or runs out of it, the state is simply
 * lost.
 */

const PREFIX: string = "ponens:";

export function recall<Kept>(name: string): Kept | undefined {
  try {
    return JSON.parse(sessionStorage.getItem(PREFIX + name) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(name: string, value: unknown): void {
  try {
    // The old value is removed first, so that a failed write does not leave it behind.
    sessionStorage.removeItem(PREFIX + name);
    if (value !== undefined) sessionStorage.setItem(PREFIX + name, JSON.stringify(value));
  } catch {}
}

export function forgetAll(): void {
  try {
    for (const name of Object.keys(sessionStorage)) if (name.startsWith(PREFIX)) sessionStorage.removeItem(name);
  } catch {}
}

import type { ComponentChildren, JSX } from "preact";

/** `outcome` is the section's result in a few words. */
type Props = { title: string; outcome?: string; tone?: "good" | "warning" | "bad"; children: ComponentChildren };

export function Section({ title, outcome, tone, children }: Props): JSX.Element {
  return (
    <section class="review-section" aria-label={title}>
      <div class="row">
        <h3>{title}</h3>
        {outcome && <span class={`badge ${tone ?? ""}`}>{outcome}</span>}
      </div>
      {children}
    </section>
  );
}

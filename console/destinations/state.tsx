/** How a destination's deliveries are going. */
import type { JSX } from "preact";
import type { DestinationInfo } from "../../client/destinations.ts";
import { Properties, Time } from "../parts/settings/page.tsx";

export const KINDS: Record<DestinationInfo["type"], string> = {
  webhook: "Webhook",
  sns: "SNS topic",
  eventbridge: "EventBridge bus",
  lambda: "Lambda function",
  iot: "IoT Core topic",
};

const TONES: Record<DestinationInfo["status"], string> = { ok: "good", slow: "warning", failing: "bad" };

export function StatusBadge({ of: { status } }: { of: DestinationInfo }): JSX.Element {
  return <span class={`badge ${TONES[status]}`}>{status}</span>;
}

/** If there were too many to count, the number is a lower bound. */
export function countOf(destination: DestinationInfo, what: "waiting" | "failed"): string {
  return destination[what].toLocaleString("en") + (destination.truncated && destination[what] > 0 ? "+" : "");
}

export function State({ of }: { of: DestinationInfo }): JSX.Element {
  const { delivered, lastDeliveredAt, failingSince, pausedUntil, lastError } = of;
  return (
    <Properties
      of={{
        Delivered: delivered.toLocaleString("en"),
        Waiting: countOf(of, "waiting"),
        Failed: countOf(of, "failed"),
        "Last delivered": lastDeliveredAt ? <Time iso={lastDeliveredAt} /> : "Never",
        "Failing since": failingSince && <Time iso={failingSince} />,
        "Paused until": pausedUntil && <Time iso={pausedUntil} />,
        "Last error": lastError && (
          <>
            <Time iso={lastError.at} />
            <p class={failingSince ? "refusal" : "muted"}>{lastError.message}</p>
          </>
        ),
      }}
    />
  );
}

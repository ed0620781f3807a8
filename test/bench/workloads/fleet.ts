/** Vehicles report a few sensors at a time. Thresholds give symptoms, symptoms give faults, and faults give alarms. */
import { seeded } from "../../seeded.ts";
import { outputValues, type Workload } from "../harness/workload.ts";

const VEHICLES = 100;
const SENSORS = 20;
const SYMPTOMS = 180;
const FAULTS = 90;
const ALARMS = 30;
const READINGS = 4000;
const SENSORS_IN_A_READING = 3;

type Random = (bound: number) => number;
type Threshold = { sensor: string; operator: "<" | ">"; limit: number };
type Symptom = { name: string; thresholds: Threshold[] };
/** A fault or an alarm: all of `present` hold, and `absent` does not. */
type Diagnosis = { name: string; present: string[]; absent: string };

function names(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, i) => `${prefix}_${i}`);
}

function pickDistinct(below: Random, from: string[], count: number): string[] {
  const left = [...from];
  return Array.from({ length: count }, () => left.splice(below(left.length), 1)[0]);
}

/** A sensor reads from 0 to 100. One symptom in three has thresholds on two sensors. */
function makeSymptoms(below: Random, sensors: string[]): Symptom[] {
  return names("symptom", SYMPTOMS).map((name, i) => ({
    name,
    thresholds: pickDistinct(below, sensors, i % 3 === 0 ? 2 : 1).map((sensor) =>
      below(2) ? { sensor, operator: ">", limit: 55 + below(40) } : { sensor, operator: "<", limit: 45 - below(40) },
    ),
  }));
}

function makeDiagnoses(below: Random, layer: string[], lower: { name: string }[], needed: number): Diagnosis[] {
  const causes = lower.map(({ name }) => name);
  return layer.map((name) => {
    const [absent, ...present] = pickDistinct(below, causes, needed + 1);
    return { name, present, absent };
  });
}

/** Each sensor drifts by up to 10 in a reading. A vehicle's first reading has every sensor. */
function makeReadings(below: Random, sensors: string[]): Record<string, number>[] {
  const tenths = Array.from({ length: VEHICLES }, () => new Map(sensors.map((sensor) => [sensor, below(1001)])));
  return Array.from({ length: READINGS }, (_, i) => {
    const latest = tenths[i % VEHICLES];
    const reported = i < VEHICLES ? sensors : pickDistinct(below, sensors, SENSORS_IN_A_READING).sort();
    return Object.fromEntries(
      reported.map((sensor) => {
        const moved = Math.abs((latest.get(sensor) ?? 0) + below(201) - 100);
        const value = Math.min(moved, 2000 - moved);
        latest.set(sensor, value);
        return [sensor, value / 10];
      }),
    );
  });
}

function ponensRules(sensors: string[], symptoms: Symptom[], faults: Diagnosis[], alarms: Diagnosis[]): string {
  const compare = ({ sensor, operator, limit }: Threshold) => `${sensor} ${operator} ${limit}`;
  const conditions = ({ present, absent }: Diagnosis) => `${present.join(" and ")} and not ${absent}`;
  return [
    ...sensors.map((sensor) => `input ${sensor}: number`),
    "output alarm",
    ...symptoms.map(({ name, thresholds }) => `rule ${name}: if ${thresholds.map(compare).join(" and ")} then ${name}`),
    ...faults.map((fault) => `rule ${fault.name}: if ${conditions(fault)} then ${fault.name}`),
    ...alarms.map((alarm) => `rule ${alarm.name}: if ${conditions(alarm)} then alarm = "${alarm.name}"`),
  ].join("\n");
}

/**
 * Each sensor of each vehicle is one fact, so a reading disturbs only the rules on its own sensors. Logical support
 * withdraws conclusions, and salience completes a layer before the next one negates it.
 */
function clipsRules(sensors: string[], symptoms: Symptom[], faults: Diagnosis[], alarms: Diagnosis[]): string {
  const compare = ({ sensor, operator, limit }: Threshold) =>
    `(${sensor} (vehicle ?v) (value ?${sensor}&:(${operator} ?${sensor} ${limit})))`;
  const holds = (name: string) => `(${name} (vehicle ?v))`;
  const conditions = ({ present, absent }: Diagnosis) => `${present.map(holds).join(" ")} (not ${holds(absent)})`;
  const rule = (name: string, salience: number, patterns: string, conclusion: string) =>
    `(defrule ${name} (declare (salience ${salience})) (logical ${patterns}) => (assert ${conclusion}))`;
  return [
    ...sensors.map((sensor) => `(deftemplate ${sensor} (slot vehicle) (slot value))`),
    ...[...symptoms, ...faults].map(({ name }) => `(deftemplate ${name} (slot vehicle))`),
    "(deftemplate alarm (slot vehicle) (slot name))",
    ...symptoms.map(({ name, thresholds }) => rule(name, 2, thresholds.map(compare).join(" "), holds(name))),
    ...faults.map((fault) => rule(fault.name, 1, conditions(fault), holds(fault.name))),
    ...alarms.map((alarm) => rule(alarm.name, 0, conditions(alarm), `(alarm (vehicle ?v) (name ${alarm.name}))`)),
    `(deffunction print-alarms (?v) (do-for-all-facts ((?a alarm)) (= ?a:vehicle ?v) (printout t ?a:name ",")))`,
  ].join("\n");
}

export function fleet(): Workload {
  const below = seeded(11);
  const sensors = names("sensor", SENSORS);
  const symptoms = makeSymptoms(below, sensors);
  const faults = makeDiagnoses(below, names("fault", FAULTS), symptoms, 2);
  const alarms = makeDiagnoses(below, names("alarm", ALARMS), faults, 1);
  const readings = makeReadings(below, sensors);
  // A global holds the address of each sensor's fact, so CLIPS needs no search to replace it.
  const address = (vehicle: number, sensor: string) => `?*${sensor}-${vehicle}*`;
  const installed = [...Array(VEHICLES).keys()].flatMap((vehicle) =>
    sensors.map((sensor) => ({
      global: address(vehicle, sensor),
      fact: `(${sensor} (vehicle ${vehicle}) (value 50))`,
    })),
  );
  return {
    description: `${READINGS} readings from ${VEHICLES} vehicles, under ${SYMPTOMS + FAULTS + ALARMS} rules in three layers`,
    rules: ponensRules(sensors, symptoms, faults, alarms),
    events: readings.map((set) => ({ set })),
    subjects: VEHICLES,
    answer: outputValues,
    clips: {
      constructs: `${clipsRules(sensors, symptoms, faults, alarms)}
        ${installed.map(({ global }) => `(defglobal ${global} = FALSE)`).join("\n")}`,
      install: installed.map(({ global, fact }) => `(bind ${global} (assert ${fact}))`),
      events: readings.map((reading, i) =>
        Object.entries(reading).map(([sensor, value]) => {
          const global = address(i % VEHICLES, sensor);
          return `(bind ${global} (modify ${global} (value ${value})))`;
        }),
      ),
      answer: (i) => `(print-alarms ${i % VEHICLES})`,
    },
  };
}

// Shapes shared by the modules. Those from the server mirror ../payload.py and ../money_payload.py.

export type Value = number | null;

export interface Account {
  week_average_kh: Value;
  week_alpha_kh: Value;
  week_excused_kh: Value;
  balance_kh: Value;
  delta_k: Value;
  overspent: boolean;
}

export interface Check {
  key: "sensors" | "flow_mode" | "rival" | "model" | "prices" | "hub_dies";
  level: "ok" | "note" | "warning";
  finding: string;
  names: string[];
  value: Value;
}

type Preset = "strict" | "balanced" | "thrifty";

export interface Summary {
  entry_id: string;
  mode_entity: string | null;
  zone_id: string;
  zones: { id: string; name: string; overspent: boolean; thermostat: string | null }[];
  time_s: number;
  mode: "off" | "shadow" | "active";
  status: "off" | "learning" | "controlling" | "degraded" | "fallback";
  reason: string;
  /** The names of the zones that the reason is about, if there are several zones. */
  reason_zones: string[];
  waiting: { reason: string; until_s: Value } | null;
  readiness: Check[];
  intent: string | null;
  shortfall:
    | "heat_pump_not_heating"
    | "heat_pump_too_small"
    | "supply_limit_too_low"
    | "output_limited"
    | "heat_stopped_elsewhere"
    | "heat_pump_not_following"
    | "lock_out_flag_stuck"
    | "too_few_writes"
    | "curve_too_low"
    | "curve_too_high"
    | null;
  progress: Value;
  hours_left: Value;
  comfort_c: Value;
  heat_kw: Value;
  heat_source: "meter" | "power" | "flow_temperature";
  lever: "flow" | "offset" | "min_flow";
  activity: string;
  target_heat_kw: Value;
  setpoint_c: Value;
  alpha_kh: number;
  presets: { key: Preset; alpha_kh: number }[];
  account: Account | null;
  thermostat: { setting: "off" | "comfort" | "eco" | "away" | "boost"; until_s: Value };
  open_meteo: boolean;
}

type Columns<Name extends string> = Record<Name, Value[]>;
type Conditions = Columns<"outdoor_c" | "ghi_w_m2" | "price_per_kwh" | "lower_c" | "upper_c">;

export type Past = { end_s: number[]; in_control: boolean[] } & Conditions &
  Columns<"heat_kw" | "planned_heat_kw" | "comfort_c" | "delta_k" | "alpha_kh"> &
  Columns<"week_average_kh" | "week_alpha_kh" | "lifetime_average_kh">;

export type Plan = { start_s: number } & Columns<
  "heat_kw" | "comfort_c" | "lower_c" | "upper_c" | "epsilon_k"
>;

export type HotWaterRun = Record<"start_s" | "end_s" | "target_c" | "electricity_kwh", number>;

export type Future = {
  start_s: number;
  plan: Plan | null;
  hot_water_runs?: HotWaterRun[];
} & Conditions;

/** Amounts are in money, or without prices in kWh. */
export type Comparison = Record<
  "hours" | "amount" | "doubt" | "cooler_house" | "better_timing",
  number
> &
  Record<"ours" | "former", { cost: number; kwh: number; kh: number; mean_c: Value }>;

export interface Period {
  key: string;
  first_day: string;
  cost: number;
  electricity_kwh: number;
  hot_water_cost: number;
  hot_water_kwh: number;
  cop: Value;
  price_per_kwh: Value;
  estimated: boolean;
  saved: Comparison | null;
  would_save: Comparison | null;
}

export interface Money {
  priced: boolean;
  /** The plan counts on solar panels or a battery. */
  own_power: boolean;
  watched_days: number;
  assumed_until: string | null;
  week: Period;
  days: Period[];
  months: Period[];
}

export interface Choices {
  days: number;
  options: {
    key: Preset | "present" | "cooler";
    present: boolean;
    kh_per_day: number;
    cooler_k: number;
    cost: Value;
    electricity_kwh: Value;
  }[];
}

export interface Data {
  summary: Summary;
  past: Past;
  future: Future | null;
  money: Money | null;
}

export type Problem = "loading" | "not_set_up" | "not_found" | "not_running" | "no_connection";
export type Message = Partial<Data> & { problem?: Problem };

export interface CardConfig {
  type?: string;
  title?: string;
  device?: string;
  hours_to_show?: number;
  show_readiness?: boolean;
}

export interface Connection {
  subscribeMessage(
    callback: (message: Message) => void,
    request: object,
    options: { resubscribe: boolean },
  ): Promise<() => Promise<void>>;
  sendMessagePromise(message: object): Promise<unknown>;
  addEventListener(event: string, listener: () => void): void;
  removeEventListener(event: string, listener: () => void): void;
}

export interface Hass {
  connection: Connection;
  config: { time_zone: string; currency: string; unit_system: { temperature: string } };
  locale: { language: string; number_format: string; time_format: string; time_zone: string };
  entities: Record<string, { platform?: string; device_id?: string } | undefined>;
  callService(domain: string, action: string, data: object): Promise<unknown>;
  localize(key: string): string;
}

/** A value at a time; in a band, the range from `y` up to `top`. */
export interface Point {
  t: number;
  y: Value;
  top?: Value;
}

export interface Series {
  key: string;
  label: string;
  /** The name of a `--kh-…` colour. */
  color: string;
  points: Point[];
  format(value: number): string;
  /** Each value holds for the quarter hour that starts at its time. */
  stepped?: boolean;
  /** The opacity of the area down to zero or, in a band, between its edges. */
  fill?: number;
  band?: boolean;
  stroke?: "solid" | "dashed" | "thin" | "none";
  right?: boolean;
  /** Left out of the legend, as the continuation of another series. */
  unlisted?: boolean;
  /** Zero means that this series does not apply. */
  skipZero?: boolean;
}

export interface Axis {
  unit: string;
  /** The smallest range to show, so that noise does not fill the panel. */
  span: number;
  zero?: boolean;
}

export interface Panel {
  height: number;
  left: Axis;
  right?: Axis;
  series: Series[];
}

export interface ChartSpec {
  label: string;
  start: number;
  end: number;
  now?: number;
  panels: Panel[];
}

export type Tone = "good" | "warning" | "bad" | "heat" | "info" | "idle";

export interface Headline {
  tone: Tone;
  icon: string;
  text: string;
  detail?: string;
  progress?: number;
}

export interface View {
  headline: Headline;
  notes: string[];
  figures: { key: string; label: string; value: string; unit?: string }[];
  /** A line under the figures. */
  caption?: string;
  chart?: ChartSpec;
  /** The card's own part under the chart: the same element each time, so that it keeps its state. */
  body?: HTMLElement;
  footnote?: string;
  /** Terms and their meanings. */
  explained?: [string, string][];
  credit?: boolean;
}

declare global {
  interface Window {
    customCards?: { type: string; [option: string]: unknown }[];
  }
}

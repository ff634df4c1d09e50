/** A date, a time or both, with or without a zone. */
export class Temporal {
  constructor(
    readonly type: 'Date' | 'LocalTime' | 'Time' | 'LocalDateTime' | 'DateTime',
    readonly epochDay: number,
    readonly nanoOfDay: number,
    readonly offsetSeconds: number,
    readonly zone: string | null,
  ) {}
}

export class Duration {
  constructor(
    readonly months: number,
    readonly days: number,
    readonly seconds: number,
    readonly nanos: number,
  ) {}
}

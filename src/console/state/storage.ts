/** The browser's storage may be full or forbidden. The page then works on, and forgets. */
type Area = 'localStorage' | 'sessionStorage';

export function recall<T>(key: string, area: Area = 'localStorage'): T | undefined {
  try {
    return JSON.parse(window[area].getItem(`orrery.${key}`) ?? 'null') ?? undefined;
  } catch {
    return undefined;
  }
}

/** False if it could not be kept. */
export function remember(key: string, value: unknown, area: Area = 'localStorage'): boolean {
  try {
    window[area].setItem(`orrery.${key}`, JSON.stringify(value ?? null));
    return true;
  } catch {
    return false;
  }
}

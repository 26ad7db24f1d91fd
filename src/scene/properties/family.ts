/** A property that is not drawn as three draws it. */
export interface Gap<Subject> {
  /** What follows its name in the warning. */
  says: string;
  /** By default, whenever the property is set. */
  when?(subject: Subject): unknown;
  /** The properties that only matter beside this one. */
  covers?: string;
}

/**
 * Every public property of some of three's classes, on one of three lists. docs/scenes.md is made from them.
 * A key of `honoured` or `inert` is several names, and its value a remark. `*Node` is every name that ends so.
 */
export interface Family<Subject> {
  title: string;
  honoured: Record<string, string>;
  gaps: Record<string, Gap<Subject>>;
  /** Those that cannot affect the picture. */
  inert: Record<string, string>;
}

export const IGNORED = 'is ignored';

export const ANY_NODE = '*Node';

/** The start of each warning that is due. */
export function findGaps<Subject extends object>({ gaps }: Family<Subject>, subject: Subject): string[] {
  const values = subject as Record<string, unknown>;
  const found: string[] = [];
  for (const name in gaps) {
    const { says, when } = gaps[name];
    if (name !== ANY_NODE) {
      if (when ? when(subject) : values[name]) found.push(`${name} ${says}`);
    } else if (!when || when(subject)) {
      for (const key of Object.keys(subject)) if (key.endsWith('Node') && values[key]) found.push(`${key} ${says}`);
    }
  }
  return found;
}

// What the editor asks TypeScript. Positions count UTF-16 units from the start of the program.

export interface Problem {
  readonly from: number;
  readonly to: number;
  readonly message: string;
}

export interface Completion {
  readonly label: string;
  /** TypeScript's word for it, such as `method`. */
  readonly kind: string;
  /** Whether TypeScript would list it before the global names. */
  readonly near: boolean;
}

export interface Description {
  readonly from: number;
  readonly to: number;
  readonly signature: string;
  readonly documentation: string;
}

export interface Answers {
  problems: Problem[];
  completions: Completion[];
  /** Of what is at the position or, with a label, of that completion. */
  description: Description | undefined;
}

export interface Question {
  readonly id: number;
  readonly kind: keyof Answers;
  readonly source: string;
  readonly position: number;
  readonly label?: string;
}

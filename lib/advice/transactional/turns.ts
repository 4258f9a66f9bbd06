interface Waiter {
  readonly wake: () => void;
  next: Waiter | undefined;
}

/** A lock that is given out in the order in which it was asked for. */
export class Turns {
  #isTaken = false;
  #first: Waiter | undefined;
  #last: Waiter | undefined;

  get isTaken(): boolean {
    return this.#isTaken;
  }

  get isAwaited(): boolean {
    return this.#first !== undefined;
  }

  /** Gives nothing to wait for if the turn is free. */
  take(): Promise<void> | undefined {
    if (!this.#isTaken) return void (this.#isTaken = true);
    return new Promise((wake) => {
      const waiter = { wake, next: undefined };
      if (this.#last) this.#last.next = waiter;
      else this.#first = waiter;
      this.#last = waiter;
    });
  }

  pass(): void {
    const waiter = this.#first;
    this.#isTaken = waiter !== undefined;
    this.#first = waiter?.next;
    if (!this.#first) this.#last = undefined;
    waiter?.wake();
  }

  async run<Result>(work: () => Result): Promise<Awaited<Result>> {
    await this.take();
    try {
      return await work();
    } finally {
      this.pass();
    }
  }
}

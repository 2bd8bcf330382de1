/** Counts the requests made of a pool. A request is queued if it finds every connection taken. */
export class Counters {
  readonly since = Date.now();
  connectionRequests = 0;
  requestsEnqueued = 0;
  requestsDequeued = 0;
  failedRequests = 0;
  rejectedRequests = 0;
  requestTimeouts = 0;
  maximumQueueLength = 0;
  timeInQueue = 0;
  /** Undefined until a wait has ended. */
  minimumTimeInQueue: number | undefined;
  maximumTimeInQueue = 0;

  enqueued(length: number): void {
    this.requestsEnqueued++;
    this.maximumQueueLength = Math.max(this.maximumQueueLength, length);
  }

  waited(time: number): void {
    this.timeInQueue += time;
    this.minimumTimeInQueue = Math.min(this.minimumTimeInQueue ?? time, time);
    this.maximumTimeInQueue = Math.max(this.maximumTimeInQueue, time);
  }
}

export class StatisticsSnapshot {
  constructor({ since, ...counts }: Counters, createdAt: number, state: object) {
    const gatheredDate = Date.now();
    Object.assign(this, counts, state, {
      gatheredDate,
      upTime: gatheredDate - createdAt,
      upTimeSinceReset: gatheredDate - since,
      minimumTimeInQueue: counts.minimumTimeInQueue ?? 0,
      averageTimeInQueue: Math.round(counts.timeInQueue / (counts.requestsEnqueued || 1)),
    });
  }

  logStatistics(): void {
    const lines = Object.entries(this).map(([name, value]) => `...${name}: ${value}`);
    console.log(["Pool statistics:", ...lines].join("\n"));
  }
}

import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('demo_session')
export class DemoSession {
  /** SHA-256 of the cookie. */
  @PrimaryColumn({ type: 'varchar', length: 64 }) digest!: string;
  @Column({ type: 'varchar', length: 32 }) userId!: string;
  /** Epoch milliseconds, which drivers return as text. */
  @Column({ type: 'bigint' }) signedInAt!: string;
}

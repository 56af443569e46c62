import { AbstractApplication } from 'nestjs-oauth-toolkit';
import { Column, Entity } from 'typeorm';

/** The module's Application with a column of the host's own. */
@Entity('oauth_application')
export class DemoApplication extends AbstractApplication {
  @Column({ type: 'varchar', length: 32, nullable: true }) plan!: string | null;
}

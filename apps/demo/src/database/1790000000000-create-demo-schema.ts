import { type MigrationInterface, type QueryRunner, Table, TableColumn } from 'typeorm';

/** The host's own migration: a column for its Application subclass, and its login sessions. */
export class CreateDemoSchema1790000000000 implements MigrationInterface {
  async up(queryRunner: QueryRunner): Promise<void> {
    const type = queryRunner.connection.driver.normalizeType({ type: 'varchar' });
    if (!(await queryRunner.hasColumn('oauth_application', 'plan'))) {
      await queryRunner.addColumn(
        'oauth_application',
        new TableColumn({ name: 'plan', type, length: '32', isNullable: true }),
      );
    }
    const columns = [
      { name: 'digest', type, length: '64', isPrimary: true },
      { name: 'userId', type, length: '32' },
      { name: 'signedInAt', type: 'bigint' },
    ];
    await queryRunner.createTable(new Table({ name: 'demo_session', columns }), true);
  }

  async down(queryRunner: QueryRunner): Promise<void> {
    await queryRunner.dropTable('demo_session');
    await queryRunner.dropColumn('oauth_application', 'plan');
  }
}

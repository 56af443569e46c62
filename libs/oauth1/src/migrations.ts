import type { MigrationInterface } from 'typeorm';
import { CreateOAuth1Tables1700000000001 } from '../../../migrations/1700000000001-create-oauth1-tables.js';

/** For the `migrations` option of the host's DataSource, beside `oauthMigrations`. */
export const oauth1Migrations: (new () => MigrationInterface)[] = [CreateOAuth1Tables1700000000001];

import { Global, Module } from '@nestjs/common';
import { DEMO_CONFIG, readConfig } from './config.js';

@Global()
@Module({ providers: [{ provide: DEMO_CONFIG, useFactory: () => readConfig() }], exports: [DEMO_CONFIG] })
export class ConfigModule {}

ALTER TABLE `conference` ADD `language` text;--> statement-breakpoint
ALTER TABLE `conference` ADD `colour` text;--> statement-breakpoint
ALTER TABLE `conference` ADD `logo` text;--> statement-breakpoint
ALTER TABLE `conference` ADD `translations` text;--> statement-breakpoint
ALTER TABLE `rooms` ADD `position` integer;--> statement-breakpoint
ALTER TABLE `rooms` ADD `translations` text;--> statement-breakpoint
ALTER TABLE `speakers` ADD `translations` text;--> statement-breakpoint
ALTER TABLE `talks` ADD `translations` text;
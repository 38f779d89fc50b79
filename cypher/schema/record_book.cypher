// One book for each label and id property. Those who write records take turns by locking it.
CREATE CONSTRAINT firefighter_record_book IF NOT EXISTS
FOR (book:FirefighterRecordBook) REQUIRE (book.label, book.id_property) IS UNIQUE

import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import oracle.jdbc.OracleConnection;
import oracle.jdbc.OraclePreparedStatement;
import oracle.jdbc.aq.AQAgent;
import oracle.jdbc.aq.AQDequeueOptions;
import oracle.jdbc.aq.AQEnqueueOptions;
import oracle.jdbc.aq.AQFactory;
import oracle.jdbc.aq.AQMessage;

/** What Oracle's JDBC driver does in each case of ../cases.ts, which has the expected values. */
class Cases {
  private static final String LONG_TEXT = "zoë 😀 ".repeat(10_000);
  private static final byte[] RAW_TYPE_ID = HexFormat.of().parseHex("00".repeat(15) + "17");

  private final Connection db;
  private final List<String> seen;

  Cases(Connection db, List<String> seen) {
    this.db = db;
    this.seen = seen;
  }

  void logon() throws SQLException {
    seeQuery("select user from dual");
    if (db.isValid(10)) see(db.getMetaData().getDatabaseMajorVersion());
  }

  void types() throws SQLException {
    try (var insert = db.prepareStatement("insert into samples values (?, ?, ?, ?, ?, ?, ?, ?)")) {
      insert.setBigDecimal(1, new BigDecimal("-12345678901234567890.123456789"));
      insert.setString(2, "zoë 😀");
      insert.setNString(3, "日本語");
      insert.setTimestamp(4, Timestamp.valueOf("2024-02-29 23:59:58"));
      insert.setTimestamp(5, Timestamp.valueOf("1999-12-31 01:02:03.456"));
      insert.setBytes(6, new byte[] {0, -1, 16});
      insert.setDouble(7, 0.25);
      insert.setNull(8, Types.VARCHAR);
      insert.executeUpdate();
    }
    try (var query = db.prepareStatement("select * from samples"); var row = query.executeQuery()) {
      row.next();
      see(row.getBigDecimal(1), row.getString(2), row.getNString(3));
      see(row.getTimestamp(4).toInstant().toEpochMilli(), row.getTimestamp(5).toInstant().toEpochMilli());
      see(HexFormat.of().formatHex(row.getBytes(6)), row.getDouble(7), row.getString(8));
    }
  }

  void manyRows() throws SQLException {
    try (var query = db.prepareStatement("select level, rpad('x', 50, 'x') from dual connect by level <= ?")) {
      query.setFetchSize(300);
      for (int count : new int[] {1000, 3}) {
        query.setInt(1, count);
        long sum = 0;
        try (var rows = query.executeQuery()) {
          while (rows.next()) sum += rows.getInt(1) + rows.getString(2).length();
        }
        see(sum);
      }
    }
  }

  void errors() throws SQLException {
    seeError(() -> seeQuery("select * from missing"));
    update("insert into items values (1, 'a')");
    seeError(() -> update("insert into items values (1, 'b')"));
    seeQuery("select name from items");
  }

  void transactions() throws SQLException {
    db.setAutoCommit(false);
    see(update("insert into items values (1, 'kept')"));
    db.commit();
    see(update("insert into items values (2, 'undone')"), update("update items set name = 'changed'"));
    db.rollback();
    seeQuery("select id, name from items");
  }

  void batch() throws SQLException {
    try (var insert = db.prepareStatement("insert into items values (?, ?)")) {
      for (int id = 1; id <= 600; id++) {
        insert.setInt(1, id);
        insert.setString(2, id % 3 == 0 ? null : "item " + id);
        insert.addBatch();
        if (id % 300 == 0) insert.executeBatch();
      }
    }
    seeQuery("select count(*), count(name), sum(id), max(name) from items");
  }

  void rowCounts() throws SQLException {
    update("insert into items select level, 'a' from dual connect by level <= 5");
    try (var delete = db.prepareStatement("delete from items where id <= ?")) {
      for (int most : new int[] {2, 2, 5}) {
        delete.setInt(1, most);
        delete.addBatch();
      }
      for (int count : delete.executeBatch()) see(count);
    }
  }

  void returning() throws SQLException {
    update("insert into items select level, 'a' from dual connect by level <= 2");
    try (var statement = db.prepareStatement("update items set name = ? || id returning name into ?")) {
      var update = statement.unwrap(OraclePreparedStatement.class);
      for (String prefix : List.of("n", "m")) {
        update.setString(1, prefix);
        update.registerReturnParameter(2, Types.VARCHAR, 50);
        see(update.executeUpdate());
        seeRows(update.getReturnResultSet());
      }
    }
  }

  void lobs() throws SQLException {
    Clob text = db.createClob();
    text.setString(1, LONG_TEXT);
    Blob bytes = db.createBlob();
    bytes.setBytes(1, HexFormat.of().parseHex("00ff10".repeat(30_000)));
    try (var insert = db.prepareStatement("insert into documents values (?, ?)")) {
      insert.setClob(1, text);
      insert.setBlob(2, bytes);
      insert.executeUpdate();
    }
    text.free();
    bytes.free();
    try (var query = db.prepareStatement("select * from documents"); var row = query.executeQuery()) {
      row.next();
      Clob stored = row.getClob(1);
      see(stored.length(), stored.getSubString(7001, 6), row.getString(1).equals(LONG_TEXT));
      see(row.getBlob(2).length(), HexFormat.of().formatHex(row.getBlob(2).getBytes(89_998, 3)));
    }
  }

  void lobUpdate() throws SQLException {
    db.setAutoCommit(false);
    update("insert into documents values ('hello world', null)");
    try (var query = db.prepareStatement("select text from documents for update"); var row = query.executeQuery()) {
      row.next();
      Clob text = row.getClob(1);
      text.setString(7, "there, all");
      text.truncate(11);
    }
    db.commit();
    seeQuery("select text from documents");
  }

  void plsql() throws SQLException {
    try (var block = db.prepareCall("begin ? := ? * 2; ? := upper(?); end;")) {
      block.registerOutParameter(1, Types.INTEGER);
      block.registerOutParameter(3, Types.VARCHAR);
      for (int number : new int[] {21, 4}) {
        block.setInt(2, number);
        block.setString(4, "zoë");
        block.execute();
        see(block.getInt(1), block.getString(3));
      }
    }
    seeError(() -> update("begin raise_application_error(-20001, 'no'); end;"));
  }

  void refCursor() throws SQLException {
    try (var block = db.prepareCall("begin open ? for select level from dual connect by level <= 3; end;")) {
      block.registerOutParameter(1, Types.REF_CURSOR);
      block.execute();
      seeRows(block.getObject(1, ResultSet.class));
    }
  }

  void cancel() throws SQLException {
    try (var sleep = db.prepareStatement("begin dbms_lock.sleep(60); end;")) {
      sleep.setQueryTimeout(1);
      see(errorOf(sleep::execute) == 1013);
    }
    seeQuery("select 'alive' from dual");
  }

  void regions() throws SQLException {
    try (var query = db.prepareStatement("select to_char(?, 'YYYY-MM-DD HH24:MI TZR') from dual")) {
      query.setObject(1, ZonedDateTime.parse("2024-07-01T12:30+02:00[Europe/Paris]"));
      seeRows(query.executeQuery());
    }
    String sql = "select timestamp '2024-01-15 08:00:00 America/New_York' from dual";
    try (var query = db.prepareStatement(sql); var row = query.executeQuery()) {
      row.next();
      see(row.getObject(1, ZonedDateTime.class).format(DateTimeFormatter.ISO_ZONED_DATE_TIME));
    }
  }

  void localTimeZone() throws SQLException {
    try (var insert = db.prepareStatement("insert into moments (local) values (?)")) {
      insert.setObject(1, ZonedDateTime.parse("2024-07-01T12:30+02:00"));
      insert.executeUpdate();
    }
    String sql = "select to_char(sys_extract_utc(local), 'YYYY-MM-DD HH24:MI'), local from moments";
    try (var query = db.prepareStatement(sql); var row = query.executeQuery()) {
      row.next();
      see(row.getString(1), row.getTimestamp(2).toInstant().toEpochMilli());
    }
  }

  /** The driver takes the session's language from the locale that is current at logon. */
  void language() throws SQLException {
    Locale usual = Locale.getDefault();
    Locale.setDefault(Locale.forLanguageTag("de-CH"));
    try (var swiss = DriverManager.getConnection(db.getMetaData().getURL(), "scott", "tiger")) {
      new Cases(swiss, seen).seeQuery(
          "select value from nls_session_parameters"
              + " where parameter in ('NLS_LANGUAGE', 'NLS_TERRITORY') order by length(parameter)");
    } finally {
      Locale.setDefault(usual);
    }
  }

  void savepoint() throws SQLException {
    db.setAutoCommit(false);
    update("insert into items values (1, 'kept')");
    var savepoint = db.setSavepoint();
    update("insert into items values (2, 'undone')");
    db.rollback(savepoint);
    db.commit();
    seeQuery("select id from items");
  }

  void nationalLob() throws SQLException {
    var text = db.createNClob();
    text.setString(1, "日本語だ");
    try (var insert = db.prepareStatement("insert into notes values (1, ?)")) {
      insert.setNClob(1, text);
      insert.executeUpdate();
    }
    try (var query = db.prepareStatement("select text from notes"); var row = query.executeQuery()) {
      row.next();
      see(row.getNClob(1).length(), row.getNClob(1).getSubString(2, 2));
    }
  }

  /** Each error makes both sides derive new keys. */
  void encryption() throws SQLException {
    var oracle = db.unwrap(OracleConnection.class);
    // JDBC alone calls DES by this name.
    String cipher = oracle.getEncryptionAlgorithmName().replace("DES56C", "DES");
    see(cipher, oracle.getDataIntegrityAlgorithmName());
    for (int round = 0; round < 2; round++) {
      echo();
      seeError(() -> seeQuery("select * from missing"));
    }
    echo();
  }

  /** Takes several packets in each direction. */
  void echo() throws SQLException {
    String text = "0123456789".repeat(390);
    try (var query = db.prepareStatement("select ?, ?, ? from dual")) {
      for (int at = 1; at <= 3; at++) query.setString(at, text);
      try (var row = query.executeQuery()) {
        see(row.next() && row.getString(3).equals(text));
      }
    }
  }

  void queue() throws SQLException {
    db.setAutoCommit(false);
    byte[] id = enqueue("JOBS", "a", "first", 0);
    enqueue("JOBS", "b".repeat(70_000), "second", -3);
    enqueue("JOBS", "c", "third", 5);
    enqueue("NEWS", "d", "fourth", 0, "READER");
    db.commit();
    var byCorrelation = dequeueOptions();
    byCorrelation.setCorrelation("sec%");
    var message = dequeue("JOBS", byCorrelation);
    var properties = message.getMessageProperties();
    see(message.getPayload().length, properties.getCorrelation(), properties.getPriority());
    see(properties.getExpiration());
    var byCondition = dequeueOptions();
    byCondition.setCondition("tab.priority = 5");
    seePayload(dequeue("JOBS", byCondition));
    var byConsumer = dequeueOptions();
    byConsumer.setConsumerName("READER");
    seePayload(dequeue("NEWS", byConsumer));
    db.commit();
    var byId = dequeueOptions();
    byId.setDequeueMessageId(id);
    seePayload(dequeue("JOBS", byId));
    db.rollback();
    see(dequeue("JOBS", dequeueOptions()).getMessageProperties().getDequeueAttemptsCount());
    db.commit();
    see(dequeue("JOBS", dequeueOptions()) == null);
  }

  /** With the default options, which do not ask for the message's id. */
  void queueAutoCommit() throws SQLException {
    var message = AQFactory.createAQMessage(AQFactory.createAQMessageProperties());
    message.setPayload(new byte[] {'a'}, RAW_TYPE_ID);
    ((OracleConnection) db).enqueue("JOBS", new AQEnqueueOptions(), message);
    db.setAutoCommit(false);
    db.rollback();
    db.setAutoCommit(true);
    seePayload(dequeue("JOBS", new AQDequeueOptions()));
    db.setAutoCommit(false);
    db.rollback();
    see(dequeue("JOBS", dequeueOptions()) == null);
  }

  private byte[] enqueue(String queue, String text, String correlation, int priority, String... recipients)
      throws SQLException {
    var properties = AQFactory.createAQMessageProperties();
    properties.setCorrelation(correlation);
    properties.setPriority(priority);
    properties.setExpiration(3600);
    var agents = new AQAgent[recipients.length];
    for (int at = 0; at < agents.length; at++) {
      agents[at] = AQFactory.createAQAgent();
      agents[at].setName(recipients[at]);
    }
    if (agents.length > 0) properties.setRecipientList(agents);
    var message = AQFactory.createAQMessage(properties);
    message.setPayload(text.getBytes(StandardCharsets.UTF_8), RAW_TYPE_ID);
    var options = new AQEnqueueOptions();
    options.setRetrieveMessageId(true);
    ((OracleConnection) db).enqueue(queue, options, message);
    return message.getMessageId();
  }

  private static AQDequeueOptions dequeueOptions() throws SQLException {
    var options = new AQDequeueOptions();
    options.setWait(AQDequeueOptions.DEQUEUE_NO_WAIT);
    options.setNavigation(AQDequeueOptions.NavigationOption.FIRST_MESSAGE);
    options.setRetrieveMessageId(true);
    return options;
  }

  private AQMessage dequeue(String queue, AQDequeueOptions options) throws SQLException {
    return ((OracleConnection) db).dequeue(queue, options, "RAW");
  }

  private void seePayload(AQMessage message) throws SQLException {
    see(new String(message.getPayload(), StandardCharsets.UTF_8));
  }

  private int update(String sql) throws SQLException {
    try (PreparedStatement statement = db.prepareStatement(sql)) {
      return statement.executeUpdate();
    }
  }

  private void see(Object... values) {
    for (Object value : values) seen.add(String.valueOf(value));
  }

  private void seeQuery(String sql) throws SQLException {
    try (var query = db.createStatement()) {
      seeRows(query.executeQuery(sql));
    }
  }

  private void seeRows(ResultSet rows) throws SQLException {
    try (rows) {
      int columns = rows.getMetaData().getColumnCount();
      while (rows.next()) for (int at = 1; at <= columns; at++) see(rows.getString(at));
    }
  }

  private interface Work {
    void run() throws SQLException;
  }

  private void seeError(Work work) {
    see(errorOf(work));
  }

  private static int errorOf(Work work) {
    try {
      work.run();
      return 0;
    } catch (SQLException error) {
      return error.getErrorCode();
    }
  }
}

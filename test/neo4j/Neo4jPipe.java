import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.reflect.Array;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.neo4j.configuration.GraphDatabaseSettings;
import org.neo4j.dbms.api.DatabaseManagementServiceBuilder;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Path;
import org.neo4j.graphdb.Relationship;

/**
 * An embedded Neo4j behind standard input and output; it opens no port. A request is a line of
 * tab-separated fields: "commit" or "rollback", then the queries of one transaction. The reply is a
 * line with the columns and then the rows of each query in the TCK's notation, or "!" and an error.
 * A query behind a "$" gives no rows: the columns of its one row become parameters of those after it.
 */
public class Neo4jPipe {
  public static void main(String[] args) throws Exception {
    var service =
        new DatabaseManagementServiceBuilder(java.nio.file.Path.of(args[0]))
            .setConfig(GraphDatabaseSettings.udc_enabled, false)
            .setConfig(GraphDatabaseSettings.pagecache_memory, 32L << 20)
            .setConfig(GraphDatabaseSettings.preallocate_logical_logs, false)
            .setConfig(GraphDatabaseSettings.forbid_shortestpath_common_nodes, false)
            .build();
    var database = service.database("neo4j");
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var output = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    for (String line; (line = input.readLine()) != null; ) {
      output.println(answer(database, line.split("\t")));
    }
    service.shutdown();
  }

  static String answer(GraphDatabaseService database, String[] fields) {
    try (var transaction = database.beginTx()) {
      var tables = new StringJoiner("\t");
      var parameters = new HashMap<String, Object>();
      for (int index = 1; index < fields.length; index++) {
        if (fields[index].startsWith("$")) {
          transaction.execute(fields[index].substring(1)).forEachRemaining(parameters::putAll);
          continue;
        }
        var result = transaction.execute(fields[index], parameters);
        var columns = result.columns();
        var rows = new StringJoiner(", ", "[", "]").add(show(columns));
        result.forEachRemaining(row -> rows.add(show(columns.stream().map(row::get).toList())));
        tables.add(rows.toString());
      }
      if (fields[0].equals("commit")) transaction.commit();
      return tables.toString();
    } catch (RuntimeException | AssertionError | StackOverflowError error) {
      return "!" + String.valueOf(error.getMessage()).lines().findFirst().orElse("");
    }
  }

  static String show(Object value) {
    if (value instanceof Node node) {
      var labels = new StringBuilder();
      node.getLabels().forEach(label -> labels.append(":").append(label.name()));
      return "(" + labels + show(node.getAllProperties()) + ")";
    }
    if (value instanceof Relationship relationship) {
      return "[:" + relationship.getType().name() + show(relationship.getAllProperties()) + "]";
    }
    if (value instanceof Path path) return showPath(path);
    if (value instanceof Map<?, ?> map) {
      var entries = new StringJoiner(", ", "{", "}");
      map.forEach((key, item) -> entries.add("`" + key + "`: " + show(item)));
      return entries.toString();
    }
    if (value instanceof Iterable<?> list) {
      var items = new StringJoiner(", ", "[", "]");
      list.forEach(item -> items.add(show(item)));
      return items.toString();
    }
    if (value != null && value.getClass().isArray()) {
      List<Object> items = new ArrayList<>();
      for (int index = 0; index < Array.getLength(value); index++) items.add(Array.get(value, index));
      return show(items);
    }
    if (value == null || value instanceof Number || value instanceof Boolean) {
      return String.valueOf(value).replace("Infinity", "Inf");
    }
    var text = value.toString().replace("\\", "\\\\").replace("'", "\\'");
    return "'" + text.replace("\n", "\\n").replace("\r", "\\r").replace("\t", "\\t") + "'";
  }

  static String showPath(Path path) {
    var at = path.startNode();
    var text = new StringBuilder("<" + show(at));
    for (var relationship : path.relationships()) {
      boolean isForward = relationship.getStartNode().equals(at);
      at = relationship.getOtherNode(at);
      text.append(isForward ? "-" : "<-").append(show(relationship));
      text.append(isForward ? "->" : "-").append(show(at));
    }
    return text + ">";
  }
}

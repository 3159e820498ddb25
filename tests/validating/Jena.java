import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Scanner;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.Node;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.shacl.ShaclValidator;
import org.apache.jena.shacl.Shapes;
import org.apache.jena.shacl.validation.ReportEntry;
import org.apache.jena.sparql.core.DatasetGraphFactory;

/** Validates each of the Turtle documents that form feeds part, against itself. A line of the output is a result. */
public class Jena {
    public static void main(String[] arguments) {
        org.apache.jena.sys.JenaSystem.init();
        Scanner documents = new Scanner(System.in, "UTF-8").useDelimiter("\f");
        for (int number = 0; documents.hasNext(); number++) {
            // The usual graph takes two spellings of a value for one term.
            Graph graph = DatasetGraphFactory.createTxnMem().getDefaultGraph();
            RDFParser.fromString(documents.next()).lang(Lang.TURTLE).checking(false).parse(graph);
            try {
                for (ReportEntry entry : ShaclValidator.get().validate(Shapes.parse(graph), graph).getEntries()) {
                    System.out.println(String.join("\t", "" + number, spelt(entry.source()),
                        spelt(entry.focusNode()), spelt(entry.sourceConstraintComponent()), spelt(entry.value())));
                }
            } catch (RuntimeException error) {
                System.out.println(number + "\tfailed");
                System.err.println("Jena fails on document " + number + ": " + error);
            }
        }
    }

    private static String spelt(Node node) {
        if (node == null || !node.isLiteral()) {
            return node == null ? "" : node.isBlank() ? "_" : node.getURI();
        }
        return HexFormat.of().formatHex(node.getLiteralLexicalForm().getBytes(StandardCharsets.UTF_8));
    }
}

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.List;

/** The other end of peer-process.ts. */
abstract class Peer {
  private static final String END_OF_ANSWER = ".";

  private final PrintStream answers = System.out;

  Peer() {
    System.setOut(System.err);
  }

  /** Gives the lines of the answer. */
  abstract List<String> answer(String[] request) throws Exception;

  /** Exits by itself, since the libraries' threads would keep the process alive. */
  void serve() {
    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
    try {
      for (String line = requests.readLine(); line != null; line = requests.readLine()) {
        StringBuilder text = new StringBuilder();
        for (String row : answer(line.split("\t"))) text.append(row).append('\n');
        answers.println(text.append(END_OF_ANSWER));
        answers.flush();
      }
    } catch (Throwable failure) {
      failure.printStackTrace();
      System.err.println(failure);
      System.exit(1);
    }
    System.exit(0);
  }
}

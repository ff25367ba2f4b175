(** The hypotheses can be met: the certificate of the catalog's market [sqrt17]. *)
From Coq Require Import List R_sqrt.
From ExactMarket Require Import Certificate Welfare.
Import ListNotations.

Definition vector (entries : list R) j := nth j entries 0.
Definition matrix (rows : list (list R)) i := vector (nth i rows []).

Definition sqrt17 : market := {|
  agents := 4; items := 4;
  value := matrix [[2; 4; 0; 8]; [0; 2; 0; 8]; [2; 0; 5; 0]; [0; 4; 5; 0]];
  capacity _ := 1; count _ := 1; demand _ := 1; budget _ := 1
|}.

Definition prices r := vector [0; (23 - r)/32; (9 + r)/8; (69 - 3*r)/32].
Definition shares r := matrix [
  [(29 - 5*r)/48; (-1 + r)/8; 0; (25 - r)/48];
  [(25 - r)/48; 0; 0; (23 + r)/48];
  [(-1 + r)/8; 0; (9 - r)/8; 0];
  [0; (9 - r)/8; (-1 + r)/8; 0]].
Definition weights r := vector [(23 - r)/64; (69 - 3*r)/256; (9 + r)/24; (13 + 5*r)/32].
Definition levels r := vector [(69 - 3*r)/32; (69 - 3*r)/32; (9 + r)/8; (9 + r)/8].

Ltac each_of_four :=
  repeat match goal with
  | H : _ sqrt17 ?k |- _ => is_var k; do 4 (try destruct k as [|k]); [..|cbv in H; lia]
  end.

Ltac arithmetic :=
  intros; each_of_four;
  cbv [cost dot sold regret prices shares weights levels matrix vector] in *; simpl in *;
  cbv [matrix vector]; simpl; lra.

Lemma rules_hold r :
  r * r = 17 -> 4 < r < 5 ->
  certificate sqrt17 (prices r) false (shares r) (vector [8; 8; 5; 5]) (weights r) (levels r).
Proof.
  intros Square Between. split; [|split].
  - split; arithmetic.
  - split; [|left]; arithmetic.
  - intros i Hi. split; [..|left; unfold tight|left]; arithmetic.
Qed.

Theorem sqrt17_equilibrium :
  let p := prices (sqrt 17) in let s := shares (sqrt 17) in
  equilibrium sqrt17 p s /\ efficient sqrt17 s /\ envy_free sqrt17 s.
Proof.
  assert (Square : sqrt 17 * sqrt 17 = 17) by (apply sqrt_sqrt; lra).
  assert (Between : 4 < sqrt 17 < 5) by (pose proof (sqrt_pos 17); nra).
  assert (Counts : well_formed sqrt17) by (intros i _; simpl; lra).
  pose proof (certificate_sound _ _ _ _ _ _ Counts (rules_hold _ Square Between)) as E.
  split; [exact E|split].
  - exact (equilibrium_efficient _ _ Counts _ E).
  - apply (equilibrium_envy_free _ _ Counts _ 1 1) with (2 := E). now split.
Qed.

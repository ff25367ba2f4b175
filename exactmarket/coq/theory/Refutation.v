(** Trees which show that no real numbers meet a condition, as in docs/specifications/claims.md.
    Nothing here knows of markets.

    Facts and clauses are numbered from 1, in the order in which they become known on the way down
    from the root. *)
From Coq Require Import FMapPositive.
From ExactMarket Require Export Facts.

(** Ways to build a fact that is true. A step that makes no sense builds 0 = 0. *)
Inductive reason :=
| Known (number : positive)
| Weight (z : bigZ)  (* if it is positive *)
| Square (e : expr)
| Free (e : expr) (equation : reason)  (* any multiple of an equation *)
| Product (a b : reason)
| Sum (a b : reason).

Inductive tree :=
| Split (e : expr) (at_least below : tree)
| Trichotomy (e : expr) (above equal below : tree)
| Cases (clause : positive) (first second : tree)
| Derive (r : relation) (e : expr) (why : reason) (rest : tree)
| Absurd (why : reason).

Inductive knowledge := Fact (f : fact) | Clause (a b : condition).
Record context := { next : positive; learnt : PositiveMap.t knowledge }.

Definition learn (k : knowledge) (c : context) :=
  {| next := Pos.succ (next c); learnt := PositiveMap.add (next c) k (learnt c) |}.

Definition learn_sign r e := learn (Fact (r, cleared e)).

Fixpoint assume (a : condition) (c : context) : context :=
  match a with
  | Never => learn_sign Above Zero c
  | Vanishes e => learn_sign Equal e c
  | Nonnegative e => learn_sign AtLeast e c
  | Positive e => learn_sign Above e c
  | Both a b => assume b (assume a c)
  | Either a b => learn (Clause a b) c
  | _ => c
  end.

Definition nought : fact := (Equal, EnvRing.Pc 0%bigZ).

Definition of_product r s :=
  match r, s with Equal, _ | _, Equal => Equal | Above, Above => Above | _, _ => AtLeast end.

Definition of_sum r s :=
  match r, s with Above, _ | _, Above => Above | Equal, Equal => Equal | _, _ => AtLeast end.

Fixpoint built (c : context) (why : reason) : fact :=
  match why with
  | Known k => match PositiveMap.find k (learnt c) with Some (Fact f) => f | _ => nought end
  | Weight z => if (0 <? z)%bigZ then (Above, EnvRing.Pc z) else nought
  | Square e => let P := cleared e in (AtLeast, poly_mul P P)
  | Free e a => match built c a with (Equal, P) => (Equal, poly_mul (cleared e) P) | _ => nought end
  | Product a b => let (r, P) := built c a in let (s, Q) :=
      built c b in (of_product r s, poly_mul P Q)
  | Sum a b => let (r, P) := built c a in let (s, Q) := built c b in (of_sum r s, poly_add P Q)
  end.

Definition follows (f g : fact) : bool :=
  match truth_value f, truth_value g with
  | Some false, _ | _, Some true => true | _, _ => is_multiple f g
  end.

Fixpoint closes (t : tree) (c : context) : bool :=
  match t with
  | Split e a b => closes a (learn_sign AtLeast e c) && closes b (learn_sign Above (Sub Zero e) c)
  | Trichotomy e a b d =>
      closes a (learn_sign Above e c) && closes b (learn_sign Equal e c) &&
      closes d (learn_sign Above (Sub Zero e) c)
  | Cases k first second =>
      match PositiveMap.find k (learnt c) with
      | Some (Clause a b) => closes first (assume a c) && closes second (assume b c)
      | _ => false
      end
  | Derive r e why rest => follows (built c why) (r, cleared e) && closes rest (learn_sign r e c)
  | Absurd why => match truth_value (built c why) with Some false => true | _ => false end
  end.

Definition refutes (t : tree) (a : condition) : bool :=
  closes t (assume a {| next := 1; learnt := PositiveMap.empty _ |}).

Section Point.
  Variable point : N -> R.

  Definition is_right (k : knowledge) :=
    match k with Fact f => is_fact point f | Clause a b => holds point a \/ holds point b end.

  Definition all_right (c : context) :=
    forall number k, PositiveMap.find number (learnt c) = Some k -> is_right k.

  Lemma learn_right k c : is_right k -> all_right c -> all_right (learn k c).
  Proof.
    intros New Old number k'. simpl. destruct (Pos.eq_dec number (next c)) as [->|].
    - rewrite PositiveMap.gss. now intros [= <-].
    - rewrite PositiveMap.gso by assumption. apply Old.
  Qed.

  Lemma learn_sign_right r e c :
    relates r (eval point e) -> all_right c -> all_right (learn_sign r e c).
  Proof. intros Sign. now apply learn_right, cleared_relates. Qed.

  Lemma assume_right a : forall c, holds point a -> all_right c -> all_right (assume a c).
  Proof.
    induction a; intros c Holds Right; cbn [assume]; auto using learn_sign_right, learn_right;
      [easy|].
    destruct Holds. auto.
  Qed.

  Lemma built_right c why : all_right c -> is_fact point (built c why).
  Proof.
    intros Right. assert (Nought : is_fact point nought) by reflexivity.
    induction why as [k|z|e|e a IH|a IHa b IHb|a IHa b IHb]; cbn [built].
    - destruct PositiveMap.find as [[]|] eqn:Found; auto. apply (Right _ _ Found).
    - destruct (0 <? z)%bigZ eqn:Sign; auto. exact (real_lt _ _ Sign).
    - unfold is_fact. cbn [fst snd relates]. rewrite value_mul. nra.
    - destruct (built c a) as [[] P]; auto. unfold is_fact in *. cbn [fst snd relates] in *.
      rewrite value_mul, IH. ring.
    - destruct (built c a) as [r P], (built c b) as [s Q]. unfold is_fact in *. cbn [fst snd] in *.
      rewrite value_mul. destruct r, s; cbn [relates of_product] in *; nra.
    - destruct (built c a) as [r P], (built c b) as [s Q]. unfold is_fact in *. cbn [fst snd] in *.
      rewrite value_add. destruct r, s; cbn [relates of_sum] in *; lra.
  Qed.

  Lemma follows_sound f g : follows f g = true -> is_fact point f -> is_fact point g.
  Proof.
    unfold follows. intros Test Known.
    pose proof (truth_value_iff point f) as First. pose proof (truth_value_iff point g) as Second.
    destruct (truth_value f) as [[]|]; [|now apply (First false) in Known|];
      (destruct (truth_value g) as [[]|];
        [now apply (Second true)|eauto using is_multiple_sound..]).
  Qed.

  Lemma closes_sound t : forall c, closes t c = true -> ~ all_right c.
  Proof.
    induction t as [e a IHa b IHb|e a IHa b IHb d IHd|k a IHa b IHb|r e why t IH|why];
      intros c Closed Right; cbn [closes] in Closed.
    - apply andb_prop in Closed as [A%IHa B%IHb].
      destruct (Rle_dec 0 (eval point e)); [apply A|apply B]; apply learn_sign_right; simpl; auto;
        lra.
    - apply andb_prop in Closed as [[A%IHa B%IHb]%andb_prop D%IHd].
      destruct (Rtotal_order 0 (eval point e)) as [|[|]]; [apply A|apply B|apply D];
        apply learn_sign_right; simpl; auto; lra.
    - destruct PositiveMap.find as [[]|] eqn:Found; try easy.
      apply andb_prop in Closed as [A%IHa B%IHb].
      destruct (Right _ _ Found); auto using assume_right.
    - apply andb_prop in Closed as [Follows Rest%IH]. apply Rest, learn_right; auto.
      exact (follows_sound _ _ Follows (built_right c why Right)).
    - destruct truth_value as [[]|] eqn:Found; try easy.
      now apply (built_right c why), (truth_value_iff _ _ _ Found) in Right.
  Qed.

  Theorem refutes_sound t a : refutes t a = true -> ~ holds point a.
  Proof.
    intros Closed%closes_sound Holds. apply Closed, assume_right; auto.
    intros number k. simpl. now rewrite PositiveMap.gempty.
  Qed.
End Point.
